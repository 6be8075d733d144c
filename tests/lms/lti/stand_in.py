"""A strict LMS, which behaves as Moodle or as Canvas. It shares no code with zgrade.

This is its side of the protocol, and `stand_in_site.py` puts it on loopback.
"""

import itertools
import secrets
import time
from dataclasses import dataclass
from functools import cache
from urllib.parse import urlsplit

import jwt
import requests
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm

from tests.lms.lti.gradebook import Breach, Column, Course, Link, Rejected, require

SPEC = "https://purl.imsglobal.org/spec/"
LTI, DEEP = f"{SPEC}lti/claim/", f"{SPEC}lti-dl/claim/"
AGS, NRPS = f"{SPEC}lti-ags/claim/endpoint", f"{SPEC}lti-nrps/claim/namesroleservice"
SCORE, LINE_ITEM = f"{SPEC}lti-ags/scope/score", f"{SPEC}lti-ags/scope/lineitem"
MEMBERS = f"{SPEC}lti-nrps/scope/contextmembership.readonly"
TOOL = f"{SPEC}lti-tool-configuration"
VOCABULARY = "http://purl.imsglobal.org/vocab/lis/v2/"
STORAGE_FRAME = "post_message_forwarding"

_ROLES = {
    "student": ["membership#Learner"],
    "teacher": ["membership#Instructor"],
    "assistant": ["membership#Instructor", "membership/Instructor#TeachingAssistant"],
    "observer": ["membership#Mentor"],
    "outsider": [],
}


@cache
def key(name):
    return rsa.generate_private_key(65537, 2048)


@dataclass
class Installed:
    login_url: str
    redirect_uris: list
    key: object  # a pasted PEM key, a JWK, or the address of a key set
    scopes: tuple = (SCORE, LINE_ITEM, MEMBERS)
    shares_names: bool = True


def installed_at(url):
    return Installed(f"{url}/lti/login", [f"{url}/lti/launch"], f"{url}/lti/jwks")


def _fetch(url):
    assert urlsplit(url).hostname == "127.0.0.1", url
    return requests.get(url, timeout=10).json()


class StandIn:
    def __init__(self, kind, url, sign_on_url):
        """Canvas has its pages at `url`, signs users on at another site, and names a third."""
        self.is_canvas, self.url = kind == "canvas", url
        self.sign_on_url = sign_on_url if self.is_canvas else url
        self.issuer = "https://canvas.instructure.com" if self.is_canvas else url
        self.auth_url, self.token_url, self.keyset_url = (
            f"{self.sign_on_url}/{name}" for name in ("auth", "token", "keys")
        )
        self.client_id, self.deployment = "10000000000042", "7:ab12" if self.is_canvas else "1"
        self.tool, self.fetch, self.key_name = None, _fetch, "first"
        key(self.key_name)  # now, or two threads might each make one
        self.offers_storage = self.is_canvas
        self.registration_token = secrets.token_hex(8)
        self.courses, self.tokens, self.breaches = {}, {}, []
        self._ids, self._launches, self._seen = map(str, itertools.count(101)), {}, set()

    # What its users do.

    def add_course(self, title):
        course = Course(next(self._ids), title)
        self.courses[course.id] = course
        return course

    def add_link(self, course, title, custom, out_of=None):
        link = Link(next(self._ids), course, title, custom)
        course.links[link.id] = link
        if out_of is not None:
            self.add_column(course, title, out_of, link.id)
        return link

    def add_column(self, course, label, out_of, link):
        column = Column(next(self._ids), label, out_of, link)
        course.columns[column.id] = column
        return column

    def copy(self, link, title):
        """Of the link's course, with nobody in it."""
        course = self.add_course(title)
        course.history = link.course.id, *link.course.history
        return self.add_link(course, link.title, link.custom, link.column.out_of)

    # Installing the tool.

    def install_from_json(self, config):
        """Canvas's developer key."""
        for name in ("title", "description", "oidc_initiation_url", "target_link_uri"):
            require(config.get(name), name)
        (extension,) = config["extensions"]
        require(extension["platform"] == "canvas.instructure.com", "platform")
        require(extension["domain"] == urlsplit(config["target_link_uri"]).hostname, "domain")
        offered = {(x["placement"], x["message_type"]) for x in extension["settings"]["placements"]}
        require(("assignment_selection", "LtiDeepLinkingRequest") in offered, "placements")
        self.tool = Installed(
            config["oidc_initiation_url"],
            [config["target_link_uri"]],
            config.get("public_jwk") or config["public_jwk_url"],
            tuple(config.get("scopes", ())),
            extension.get("privacy_level") == "public",
        )

    def configuration(self):
        family = {"product_family_code": "canvas" if self.is_canvas else "moodle"}
        return {
            "issuer": self.issuer,
            "authorization_endpoint": self.auth_url,
            "token_endpoint": self.token_url,
            "jwks_uri": self.keyset_url,
            "registration_endpoint": f"{self.url}/registration",
            f"{SPEC}lti-platform-configuration": family,
        }

    def register(self, asked):
        fixed = {
            "application_type": "web",
            "response_types": ["id_token"],
            "token_endpoint_auth_method": "private_key_jwt",
        }
        require(fixed.items() <= asked.items() and asked["client_name"], "registration")
        require(sorted(asked["grant_types"]) == ["client_credentials", "implicit"], "grant_types")
        own = asked[TOOL]
        require(own["domain"] == urlsplit(own["target_link_uri"]).netloc, "domain")
        (picker,) = (each for each in own["messages"] if each["type"] == "LtiDeepLinkingRequest")
        require(not self.is_canvas or "assignment_selection" in picker["placements"], "placements")
        require(self.fetch(asked["jwks_uri"])["keys"], "the key set is empty")
        is_public = own.get("https://canvas.instructure.com/lti/privacy_level") == "public"
        self.tool = Installed(
            asked["initiate_login_uri"],
            asked["redirect_uris"],
            asked["jwks_uri"],
            tuple(asked["scope"].split()),
            is_public if self.is_canvas else {"name", "email"} <= set(own["claims"]),
        )
        deployed = {} if self.is_canvas else {"deployment_id": self.deployment}
        return asked | {"client_id": self.client_id, TOOL: own | deployed}

    # Launches.

    def login_fields(self, user, place):
        """`place` is a link to open, or a course in which to select content."""
        hint = f'{{"launch": "{secrets.token_hex(6)}&+"}}'
        self._launches[hint] = user, place
        return {
            "iss": self.issuer,
            "login_hint": f"hint {user.id}",
            "lti_message_hint": hint,
            "target_link_uri": self.tool.redirect_uris[0],
            "client_id": self.client_id,
            "deployment_id" if self.is_canvas else "lti_deployment_id": self.deployment,
        } | self._storage()

    def _storage(self):
        return {"lti_storage_target": STORAGE_FRAME} if self.offers_storage else {}

    def authorize(self, asked, sign=None):
        """The fields that the browser posts to `redirect_uri`. `sign` makes a token of claims."""
        fixed = {
            "scope": "openid",
            "response_type": "id_token",
            "response_mode": "form_post",
            "prompt": "none",
            "client_id": self.client_id,
        }
        require(fixed.items() <= asked.items(), f"authentication request {asked}")
        require(asked["redirect_uri"] in self.tool.redirect_uris, "redirect_uri")
        user, place = self._launches[asked["lti_message_hint"]]
        require(asked["login_hint"] == f"hint {user.id}", "login_hint")
        self._once(asked["state"])
        self._once(asked["nonce"])
        token = (sign or self.sign)(self._claims(user, place) | {"nonce": asked["nonce"]})
        return {"id_token": token, "state": asked["state"]} | self._storage()

    def sign(self, claims):
        return jwt.encode(claims, key(self.key_name), "RS256", {"kid": self.key_name})

    def key_set(self):
        public = RSAAlgorithm.to_jwk(key(self.key_name).public_key(), as_dict=True)
        return {"keys": [public | {"kid": self.key_name, "alg": "RS256", "use": "sig"}]}

    def _claims(self, user, place):
        course, now = getattr(place, "course", place), int(time.time())
        claims = {
            "iss": self.issuer,
            "aud": self.client_id,
            "sub": user.id,
            "iat": now,
            "exp": now + (3600 if self.is_canvas else 60),
            f"{LTI}version": "1.3.0",
            f"{LTI}deployment_id": self.deployment,
            f"{LTI}target_link_uri": self.tool.redirect_uris[0],
            f"{LTI}roles": [VOCABULARY + x for x in (*_ROLES[user.role], *user.other_roles)],
            f"{LTI}context": {"id": course.id, "title": course.title},
        } | ({"azp": self.client_id} if self.is_canvas else {})
        if self.tool.shares_names:
            unknown = "$Person.sourcedId" if self.is_canvas else ""
            claims |= {"name": user.name, "email": user.email}
            claims[f"{LTI}lis"] = {"person_sourcedid": user.number or unknown}
            claims |= {} if self.is_canvas else {f"{LTI}ext": {"user_username": user.login}}
        return claims | (self._picking(course) if place is course else self._opening(place))

    def _picking(self, course):
        settings = {
            "deep_link_return_url": f"{self.url}/courses/{course.id}/picked?data=a%2Bb&id=1",
            "accept_types": ["ltiResourceLink"],
            "accept_presentation_document_targets": ["iframe", "window"],
            "accept_multiple": False,
        } | ({"data": f"for {course.id}"} if self.is_canvas else {})
        return {
            f"{LTI}message_type": "LtiDeepLinkingRequest",
            f"{DEEP}deep_linking_settings": settings,
        }

    def _opening(self, link):
        base = f"{self.url}/courses/{link.course.id}"
        claims = {
            f"{LTI}message_type": "LtiResourceLinkRequest",
            f"{LTI}resource_link": {"id": link.id, "title": link.title, "description": None},
        } | ({f"{LTI}custom": link.custom} if link.custom else {})
        if scopes := [scope for scope in self.tool.scopes if scope != MEMBERS]:
            own = {"lineitem": self.column_url(link.course, link.column)} if link.column else {}
            claims[AGS] = {"scope": scopes, "lineitems": f"{base}/columns{self.query}", **own}
        if MEMBERS in self.tool.scopes:
            claims[NRPS] = {"context_memberships_url": f"{base}/members"}
        return claims

    @property
    def query(self):
        """Moodle's gradebook addresses have one."""
        return "" if self.is_canvas else "?type_id=1"

    def column_url(self, course, column):
        return f"{self.url}/courses/{course.id}/columns/{column.id}{self.query}"

    # What the tool signs.

    def take_link(self, course, message):
        claims = self._from_tool(message, self.issuer)
        self._once(claims["nonce"])
        fixed = {"deployment_id": self.deployment, "version": "1.3.0"}
        fixed["message_type"] = "LtiDeepLinkingResponse"
        require(all(claims[LTI + name] == fixed[name] for name in fixed), "deep link's claims")
        sent = self._picking(course)[f"{DEEP}deep_linking_settings"].get("data")
        require(claims.get(f"{DEEP}data") == sent, "data is not echoed")
        (item,) = claims[f"{DEEP}content_items"]
        require(item["type"] == "ltiResourceLink", "type")
        require(item["url"] in self.tool.redirect_uris, "the link's url")
        require(all(isinstance(text, str) for text in item["custom"].values()), "custom")
        title = item["lineItem"].get("label", item["title"])
        return self.add_link(course, title, item["custom"], item["lineItem"]["scoreMaximum"])

    def grant(self, form):
        require(form["grant_type"] == "client_credentials", "grant_type")
        bearer = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
        require(form["client_assertion_type"] == bearer, "client_assertion_type")
        claims = self._from_tool(form["client_assertion"], self.token_url)
        require(claims["sub"] == self.client_id, "the assertion's sub")
        self._once(claims["jti"])
        scopes, token = form["scope"].split(), secrets.token_hex(8)
        if not scopes or set(scopes) - set(self.tool.scopes):
            raise Rejected(400, "invalid_scope")
        self.tokens[token] = scopes
        scope = " ".join(scopes)
        return {"access_token": token, "token_type": "Bearer", "expires_in": 3600, "scope": scope}

    def _from_tool(self, token, audience):
        public, key_id = self.tool.key, jwt.get_unverified_header(token)["kid"]
        if public is None:
            raise Rejected(404, "<html><body>The key set cannot be fetched</body></html>")
        if isinstance(public, dict) or not public.startswith("-----"):
            keys = [public] if isinstance(public, dict) else self.fetch(public)["keys"]
            (found,) = (each for each in keys if each["kid"] == key_id)
            require((found["alg"], found["use"]) == ("RS256", "sig") and "d" not in found, "JWK")
            public = RSAAlgorithm.from_jwk(found)
        try:
            options = {"require": ["exp", "iat"]}
            claims = jwt.decode(
                token, public, ["RS256"], options, audience=audience, issuer=self.client_id
            )
        except jwt.PyJWTError as error:
            raise Breach(401, repr(error)) from None
        require(-30 <= time.time() - claims["iat"] <= 300, "iat")
        return claims

    def _once(self, value):
        require(value and value not in self._seen, f"{value} is used again")
        self._seen.add(value)

    def member(self, user):
        """As the class list has one. Moodle gives roles by their short names there."""
        roles = _ROLES[user.role]
        roles = [VOCABULARY + x if self.is_canvas else x.rpartition("#")[2] for x in roles]
        details = {"name": user.name, "email": user.email, "lis_person_sourcedid": user.number}
        details |= {} if self.is_canvas else {"ext_user_username": user.login}
        listed = {"user_id": user.id, "status": user.status, "roles": roles}
        return listed | (details if self.tool.shares_names else {})
