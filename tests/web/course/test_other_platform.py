"""The round trip against lti1p3platform, whose author is not ours."""

import json
from contextlib import closing
from urllib.parse import parse_qsl, urlsplit

from cryptography.hazmat.primitives import serialization
from lti1p3platform.ltiplatform import LTI1P3PlatformConfAbstract
from lti1p3platform.message_launch import LTIAdvantageMessageLaunchAbstract
from lti1p3platform.oidc_login import OIDCLoginAbstract
from lti1p3platform.registration import Registration
from lti1p3platform.request import Request as LtiRequest
from lti1p3platform.score import UpdateScoreStatus
from lti1p3platform.service_connector import AssignmentsGradesService
from werkzeug.wrappers import Request, Response

from tests.grading.sample_exam import keys
from tests.lms.lti.stand_in import VOCABULARY, key
from tests.lms.lti.stand_in_site import Listener
from tests.web.course.linked_school import URL, Tab, give_key, press, private_pem, receipt
from tests.web.pages import as_text
from zgrade.lms.lti.platforms import Platform


class Config(LTI1P3PlatformConfAbstract):
    def init_platform_config(self, issuer, tool_keys):
        forms = serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
        self._registration = (
            Registration()
            .set_iss(issuer)
            .set_client_id("zgrade")
            .set_deployment_id("1")
            .set_oidc_login_url(f"{URL}/lti/login")
            .set_launch_url(f"{URL}/lti/launch")
            .set_deeplink_launch_url(f"{URL}/lti/launch")
            .set_platform_private_key(private_pem("first").decode())
            .set_platform_public_key(key("first").public_key().public_bytes(*forms).decode())
            .set_tool_key_set(tool_keys)
        )

    def get_registration_by_params(self):
        return self._registration


class Asked(LtiRequest):
    def build_metadata(self, request):
        return request


class Login(OIDCLoginAbstract):
    def set_lti_message_hint(self):
        self._lti_message_hint = "hint"

    def get_redirect(self, url):
        return url


class Message(LTIAdvantageMessageLaunchAbstract):
    def render_launch_form(self, launch_data):
        return launch_data


def launch(school, config, role, prepare):
    tab, login = Tab(school), Login(None, config)
    login.set_lti_message_hint()
    onward = tab.client.get(login.initiate_login("7").removeprefix(URL)).location
    message = Message(Asked({"get_data": dict(parse_qsl(urlsplit(onward).query))}), config)
    message.set_user_data(role, [f"{VOCABULARY}membership#{role}"], email_address="two@example.org")
    message.set_launch_context_claim("course", context_title="Control")
    prepare(message)
    fields = message.lti_launch()
    return tab.post(fields.pop("launch_url"), fields)


def test_login_deep_linking_launch_token_and_score(unregistered):
    school, scores = unregistered, []

    class Grades(AssignmentsGradesService):
        find_lineitems = find_lineitem = get_results = None
        create_lineitem = update_lineitem = delete_lineitem = None

        def update_score(self, line_item_id, score):
            scores.append((line_item_id, score["userId"], score["scoreGiven"]))
            return UpdateScoreStatus.SUCCESS

    @Request.application
    def answer(request):
        if request.path == "/keys":
            return Response(json.dumps(config.get_jwks()))
        if request.path == "/token":
            return Response(json.dumps(config.get_access_token(request.form)))
        asked = Asked({"method": request.method, "headers": request.headers, "json": request.json})
        return Response(status=Grades(asked, config, url).handle_update_score(request.path).code)

    def as_link(message):
        message.set_resource_link_claim("link")
        message.set_custom_parameters_claim(item["custom"])
        message.set_ags(f"{url}/items", f"{url}/items/1")

    with closing(Listener(answer)) as listener:
        url = listener.url
        give_key(school.folder)
        config = Config(issuer=url, tool_keys=Tab(school).get("/lti/jwks").response.json)
        addresses = (f"{url}/{name}" for name in ("auth", "token", "keys"))
        school.campus.tool.save(Platform(url, "zgrade", *addresses, deployments=("1",)))
        picker = launch(school, config, "Instructor", lambda x: x.set_dl(f"{url}/back"))
        (item,) = config.validate_deeplinking_resp(press(picker, "Choose").fields())
        assert item["lineItem"]["scoreMaximum"] == 30
        receipt(press(launch(school, config, "Learner", as_link), "Hand in", as_text(keys(1))))
        school.wait()
    assert scores == [("/items/1/scores", "Learner", 30)]
