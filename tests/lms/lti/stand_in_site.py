"""The stand-in LMS on loopback. It is at `localhost`, so a tool at 127.0.0.1 is another site."""

import json
import socket
import threading
from contextlib import contextmanager
from html import escape
from urllib.parse import urlencode

from werkzeug.routing import Map, Rule
from werkzeug.serving import WSGIRequestHandler, make_server
from werkzeug.wrappers import Request, Response

from tests.lms.lti.gradebook import Breach, Rejected, canvas_takes, moodle_takes, require
from tests.lms.lti.stand_in import LINE_ITEM, MEMBERS, SCORE, STORAGE_FRAME, StandIn

_IMS = "application/vnd.ims."
_PAGE_SIZE = 50
_ROUTES = Map(
    Rule(path, endpoint=name, methods=methods.split())
    for name, methods, path in [
        ("keys", "GET", "/keys"),
        ("token", "POST", "/token"),
        ("auth", "GET POST", "/auth"),
        ("configuration", "GET", "/configuration"),
        ("registration", "POST", "/registration"),
        ("storage", "GET", "/storage"),
        ("frame", "GET", "/frame"),
        ("start", "GET", "/courses/<course>/start"),
        ("picked", "POST", "/courses/<course>/picked"),
        ("members", "GET", "/courses/<course>/members"),
        ("columns", "GET POST", "/courses/<course>/columns"),
        ("scores", "POST", "/courses/<course>/columns/<column>/scores"),
    ]
)
_STORAGE = """<script>
const kept = new Map();
addEventListener("message", ({data, origin, source}) => {
  if (data.subject === "lti.put_data") kept.set(origin + data.key, data.value);
  const value = kept.get(origin + data.key), subject = `${data.subject}.response`;
  source.postMessage({subject, message_id: data.message_id, key: data.key, value}, origin);
});
</script>"""
_CLOSER = """<script>
addEventListener("message", ({data}) => {
  if (data.subject === "org.imsglobal.lti.close") document.querySelector("h1").append(": closed");
});
</script>"""


class _Quiet(WSGIRequestHandler):
    def log(self, *_):
        pass


class Listener:
    def __init__(self, app):
        self._app, self.port = app, 0
        self.open()

    def open(self):
        self._server = make_server("127.0.0.1", self.port, self._app, True, 1, _Quiet)
        self.port, self.url = self._server.port, f"http://localhost:{self._server.port}"
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()


class Lms(StandIn):
    def __init__(self, kind):
        self._listeners = [Listener(Request.application(self._answer)) for _ in range(2)]
        super().__init__(kind, *(each.url for each in self._listeners))
        self.requests = []  # the name of each route that was asked for
        self.failing = {}  # the status that a route answers with, by its name
        self.replies_to_lose = 0  # it hangs up after storing so many scores
        self.pauses = False  # between a login and its launch, until a button is pressed
        self.next_page = '<{}>; rel="next"'
        self._lock = threading.RLock()

    def close(self):
        for listener in self._listeners:
            listener.close()

    @contextmanager
    def down(self):
        self.close()
        try:
            yield
        finally:
            for listener in self._listeners:
                listener.open()

    def page_of(self, user, place):
        """The address of the page that has a link, or a course's choice of content, in a frame."""
        course = getattr(place, "course", place)
        query = urlencode({"user": user.id, "link": "" if place is course else place.id})
        return self.framing(f"{self.url}/courses/{course.id}/start?{query}")

    def framing(self, url):
        return f"{self.url}/frame?{urlencode({'url': url})}"

    def registration_url(self, invitation):
        offer = f"{self.url}/configuration"
        query = {"openid_configuration": offer, "registration_token": self.registration_token}
        return f"{invitation}&{urlencode(query)}"

    def _answer(self, request):
        if request.path == "/favicon.ico":
            return Response(status=204)
        try:
            name, places = _ROUTES.bind_to_environ(request.environ).match()
            self.requests.append(name)
            if name in self.failing:
                raise Rejected(self.failing[name], "<html><body>Not now</body></html>")
            if "course" in places:
                places["course"] = self.courses[places["course"]]
            with self._lock:
                return getattr(self, f"_{name}_route")(request, **places)
        except Exception as error:
            if isinstance(error, Breach) or not isinstance(error, Rejected):
                self.breaches.append(f"{request.path}: {error!r}")
            return Response(str(error), getattr(error, "status", 400))

    def _json(self, body, kind="application/json", **options):
        return Response(json.dumps(body), content_type=kind, **options)

    def _keys_route(self, _):
        return self._json(self.key_set())

    def _token_route(self, request):
        kind = "application/json" if self.is_canvas else "text/html; charset=utf-8"
        return self._json(self.grant(request.form), kind)

    def _check_invited(self, request):
        expected = f"Bearer {self.registration_token}"
        require(request.headers.get("Authorization") == expected, "registration token", 401)

    def _configuration_route(self, request):
        if self.is_canvas:
            self._check_invited(request)
        return self._json(self.configuration())

    def _registration_route(self, request):
        self._check_invited(request)
        return self._json(self.register(request.json))

    def _check_token(self, request, scope):
        kind, _, token = request.headers.get("Authorization", "").partition(" ")
        if token not in self.tokens:
            raise Rejected(401, "Invalid access token")
        require(kind == "Bearer" and scope in self.tokens[token], f"no scope {scope}", 401)
        require(scope == MEMBERS or request.full_path.rstrip("?").endswith(self.query), "query")

    def _members_route(self, request, course):
        kind = f"{_IMS}lti-nrps.v2.membershipcontainer+json"
        self._check_token(request, MEMBERS)
        require(request.headers["Accept"] == kind, "Accept", 406)
        members, headers = [self.member(user) for user in course.users.values()], {}
        if self.is_canvas:
            page = int(request.args.get("Page", 0))
            if len(members) > (page + 1) * _PAGE_SIZE:
                onward = self.next_page.format(f"{request.base_url}?Page={page + 1}")
                headers["Link"] = f'<{request.url}>; rel="current",{onward}'
            members = members[page * _PAGE_SIZE :][:_PAGE_SIZE]
        body = {"id": request.url, "context": {"id": course.id}, "members": members}
        return self._json(body, kind, headers=headers)

    def _columns_route(self, request, course):
        def shown(column):
            named = {"id": self.column_url(course, column), "label": column.label}
            return named | {"scoreMaximum": column.out_of, "resourceLinkId": column.link}

        self._check_token(request, LINE_ITEM)
        if request.method == "GET":
            kind = f"{_IMS}lis.v2.lineitemcontainer+json"
            require(request.headers["Accept"] == kind, "Accept", 406)
            return self._json([shown(column) for column in course.columns.values()], kind)
        require(request.mimetype == f"{_IMS}lis.v2.lineitem+json", "Content-Type", 415)
        asked = request.json
        require(asked["resourceLinkId"] in course.links and asked["scoreMaximum"] > 0, "line item")
        column = self.add_column(
            course, asked["label"], asked["scoreMaximum"], asked["resourceLinkId"]
        )
        return self._json(shown(column), request.mimetype, status=201)

    def _scores_route(self, request, course, column):
        self._check_token(request, SCORE)
        require(request.mimetype == f"{_IMS}lis.v1.score+json", "Content-Type", 415)
        if column not in course.columns:
            raise Rejected(404, "Not found")
        takes = canvas_takes if self.is_canvas else moodle_takes
        takes(course, course.columns[column], request.json)
        if self.replies_to_lose:
            self.replies_to_lose -= 1
            request.environ["werkzeug.socket"].shutdown(socket.SHUT_RDWR)
        return self._json({"resultUrl": request.base_url}) if self.is_canvas else Response()

    # For a browser.

    def _frame_route(self, request):
        storage = (
            f'<iframe name="{STORAGE_FRAME}" src="{self.sign_on_url}/storage" hidden></iframe>'
        )
        tool = '<iframe id="tool" width="1000" height="700"></iframe>'
        url = json.dumps(request.args["url"])
        return _html(
            f"<h1>The LMS</h1>{_CLOSER}{storage if self.offers_storage else ''}{tool}"
            f"<script>onload = () => tool.src = {url}</script>"
        )

    def _storage_route(self, _):
        return _html(_STORAGE)

    def _start_route(self, request, course):
        place = course.links.get(request.args["link"], course)
        fields = self.login_fields(course.users[request.args["user"]], place)
        return _posting(self.tool.login_url, fields)

    def _auth_route(self, request):
        asked = request.values.to_dict()
        return _posting(asked["redirect_uri"], self.authorize(asked), self.pauses)

    def _picked_route(self, request, course):
        require(request.query_string == b"data=a%2Bb&id=1", "the return address is changed")
        link = self.take_link(course, request.form["JWT"])
        return _html(f'<p id="added">Added {escape(link.title)}</p>')


def _posting(url, fields, pauses=False):
    inputs = (f'<input type="hidden" name="{x}" value="{escape(y)}">' for x, y in fields.items())
    form = f'<form method="post" action="{escape(url)}">{"".join(inputs)}<button>Go</button></form>'
    return _html(form if pauses else f"{form}<script>document.forms[0].submit()</script>")


def _html(body):
    return Response(f"<!DOCTYPE html><title>LMS</title>{body}", mimetype="text/html")


@contextmanager
def running(kind):
    """It fails at its end if the tool has broken the protocol."""
    lms = Lms(kind)
    try:
        yield lms
    finally:
        lms.close()
    assert lms.breaches == []
