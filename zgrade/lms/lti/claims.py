"""What a launch and a class list say of people, courses and services."""

from typing import Annotated, Any, Literal

from pydantic import AliasPath, BaseModel, BeforeValidator, ConfigDict, Field

LTI = "https://purl.imsglobal.org/spec/lti/claim/"
AGS = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
NRPS = "https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/deep_linking_settings"

_IN_COURSE = "http://purl.imsglobal.org/vocab/lis/v2/membership"

Role = Literal["instructor", "assistant", "student", "observer"]


def _plain(value: object) -> object:
    """Null and a variable that the platform did not fill in both say nothing."""
    if isinstance(value, str):
        printable = "".join(char if char.isprintable() else " " for char in value)
        return "" if value.startswith("$") else " ".join(printable.split())
    return "" if value is None else value


Text = Annotated[str, BeforeValidator(_plain)]


def _at(*path: str, default: Any = "") -> Any:
    return Field(default, validation_alias=AliasPath(*path))


class Person(BaseModel):
    """As a class list gives one."""

    model_config = ConfigDict(coerce_numbers_to_str=True, frozen=True)

    id: str = Field(validation_alias="user_id", min_length=1)
    roles: tuple[str, ...] = ()
    status: Text = ""
    name: Text = ""
    given_name: Text = ""
    family_name: Text = ""
    email: Text = ""
    student_number: Text = _at("lis_person_sourcedid")
    login: Text = _at("ext_user_username")

    @property
    def full_name(self) -> str:
        return self.name or f"{self.given_name} {self.family_name}".strip()

    @property
    def role(self) -> Role:
        """In this course. Whoever teaches elsewhere at the school is still a student here."""
        held = {role.removeprefix(_IN_COURSE).lstrip("#/") for role in self.roles}
        if any(role.startswith("Instructor#TeachingAssistant") for role in held):
            return "assistant"
        kinds = {role.partition("#")[0] for role in held}
        if kinds & {"Instructor", "Administrator"}:
            return "instructor"
        if kinds & {"TeachingAssistant"}:
            return "assistant"
        looks_on = kinds & {"Mentor", "ContentDeveloper", "Manager", "Officer"}
        runs_school = any(role.endswith("#Administrator") for role in held)
        return "observer" if "Learner" not in kinds and (looks_on or runs_school) else "student"


class Launch(Person):
    """Who has come, and from where."""

    id: str = Field(validation_alias="sub", min_length=1)
    roles: tuple[str, ...] = _at(f"{LTI}roles", default=())
    student_number: Text = _at(f"{LTI}lis", "person_sourcedid")
    login: Text = _at(f"{LTI}ext", "user_username")
    message_type: Text = _at(f"{LTI}message_type")
    deployment: str = _at(f"{LTI}deployment_id")
    context: str = _at(f"{LTI}context", "id")
    context_title: Text = _at(f"{LTI}context", "title")
    link: str = _at(f"{LTI}resource_link", "id")
    link_title: Text = _at(f"{LTI}resource_link", "title")
    exam: str = _at(f"{LTI}custom", "exam")
    scopes: tuple[str, ...] = _at(AGS, "scope", default=())
    line_item: Text = _at(AGS, "lineitem")
    line_items: Text = _at(AGS, "lineitems")
    members: Text = _at(NRPS, "context_memberships_url")
    return_url: str = _at(DEEP_LINKING, "deep_link_return_url")
    return_data: Any = _at(DEEP_LINKING, "data", default=None)

    @property
    def course(self) -> str:
        """A link that is in no course is a course of its own."""
        return self.context or f"link {self.link}"

    @property
    def may_edit_course(self) -> bool:
        """The platform offers the choice to its designers and administrators as well."""
        is_staff = any(role.endswith(("ContentDeveloper", "#Administrator")) for role in self.roles)
        return is_staff if self.role == "observer" else self.role != "student"

    @property
    def picks_exam(self) -> bool:
        return self.message_type == "LtiDeepLinkingRequest"
