"""A Canvas quiz in QTI 1.2: a group for each problem, with an essay question for each variant."""

import hashlib
from collections.abc import Iterable
from html import escape
from urllib.parse import quote
from xml.etree.ElementTree import Element

from zgrade.exams.exam import Exam
from zgrade.lms.exports.questions import (
    Pool,
    add,
    pools_of,
    question_html,
    question_pictures,
    tex_lines,
    xml_bytes,
)
from zgrade.lms.exports.zip_files import zip_bytes
from zgrade.render.html import markup_html

_META_TYPE = "associatedcontent/imscc_xmlv1p1/learning-application-resource"


def canvas_qti(exam: Exam) -> bytes:
    # Canvas replaces a quiz that it has imported under the same identifier.
    quiz = "zgrade_" + hashlib.sha256(" ".join(sorted(exam.variants)).encode()).hexdigest()[:24]
    pictures = {
        path: png
        for code, variant in exam.variants.items()
        for path, png in question_pictures(variant, _picture_path(code)).items()
    }
    documents = {
        "imsmanifest.xml": _manifest(quiz, pictures),
        f"{quiz}/{quiz}.xml": _assessment(quiz, exam),
        f"{quiz}/assessment_meta.xml": _settings(quiz, exam),
    }
    return zip_bytes({name: xml_bytes(root) for name, root in documents.items()} | pictures)


def _picture_path(code: str) -> str:
    return f"images/{code}.png"


def _manifest(quiz: str, pictures: Iterable[str]) -> Element:
    namespace = "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1"
    manifest = Element("manifest", identifier=f"{quiz}_manifest", xmlns=namespace)
    metadata = add(manifest, "metadata")
    add(metadata, "schema", "IMS Content")
    add(metadata, "schemaversion", "1.1.3")
    add(manifest, "organizations")
    resources = add(manifest, "resources")
    questions = _add_resource(resources, quiz, "imsqti_xmlv1p2", f"{quiz}/{quiz}.xml")
    add(questions, "dependency", attributes={"identifierref": f"{quiz}_meta"})
    _add_resource(resources, f"{quiz}_meta", _META_TYPE, f"{quiz}/assessment_meta.xml")
    for number, path in enumerate(pictures):
        _add_resource(resources, f"{quiz}_image_{number}", "webcontent", path)
    return manifest


def _add_resource(resources: Element, identifier: str, kind: str, path: str) -> Element:
    attributes = {"identifier": identifier, "type": kind, "href": path}
    resource = add(resources, "resource", attributes=attributes)
    add(resource, "file", attributes={"href": path})
    return resource


def _settings(quiz: str, exam: Exam) -> Element:
    meta = Element("quiz", identifier=quiz, xmlns="http://canvas.instructure.com/xsd/cccv1p0")
    add(meta, "title", exam.heading.title)
    add(meta, "description", markup_html(exam.heading.instructions, _equation_images))
    add(meta, "quiz_type", "assignment")
    add(meta, "points_possible", f"{sum(exam.points.values()):g}")
    add(meta, "allowed_attempts", "1")
    add(meta, "scoring_policy", "keep_highest")
    return meta


def _assessment(quiz: str, exam: Exam) -> Element:
    root = Element("questestinterop", xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2")
    assessment = add(root, "assessment", attributes={"ident": quiz, "title": exam.heading.title})
    groups = add(assessment, "section", attributes={"ident": "root_section"})
    for pool in pools_of(exam):
        attributes = {"ident": f"{quiz}_problem_{pool.number}", "title": pool.title}
        group = add(groups, "section", attributes=attributes)
        selection = add(group, "selection_ordering/selection")
        add(selection, "selection_number", "1")
        add(selection, "selection_extension/points_per_item", f"{pool.points:g}")
        for code in pool.variants:
            item = {"ident": f"{quiz}_{code}", "title": f"Problem {pool.number} ({code})"}
            _fill_essay(add(group, "item", attributes=item), exam, pool, code)
    return root


def _fill_essay(item: Element, exam: Exam, pool: Pool, code: str) -> None:
    metadata = add(item, "itemmetadata/qtimetadata")
    settings = {"question_type": "essay_question", "points_possible": f"{pool.points:g}"}
    for label, entry in settings.items():
        field = add(metadata, "qtimetadatafield")
        add(field, "fieldlabel", label)
        add(field, "fieldentry", entry)
    picture = f"%24IMS-CC-FILEBASE%24/{_picture_path(code)}"
    presentation = add(item, "presentation")
    wording = question_html(exam, code, _equation_images, picture)
    add(presentation, "material/mattext", wording, {"texttype": "text/html"})
    box = add(presentation, "response_str", None, {"ident": "response1", "rcardinality": "Single"})
    add(box, "render_fib/response_label", None, {"ident": "answer1", "rshuffle": "No"})
    scoring = add(item, "resprocessing")
    score = {"varname": "SCORE", "vartype": "Decimal", "minvalue": "0", "maxvalue": "100"}
    add(scoring, "outcomes/decvar", None, score)
    add(add(scoring, "respcondition", None, {"continue": "No"}), "conditionvar/other")


def _equation_images(latex: str, display: bool) -> str:
    """What Canvas's own equation editor writes. It sets these in display style unless told."""
    lines = tex_lines(latex, display)
    if not display:
        return _equation_image(rf"\textstyle {lines[0]}" if "frac" in lines[0] else lines[0])
    return "".join(f'<p style="text-align: center">{_equation_image(line)}</p>' for line in lines)


def _equation_image(latex: str) -> str:
    text = escape(latex)
    # Canvas decodes the address twice; encoded once, a matrix would end at its first &.
    address = quote(quote(latex, safe=""), safe="")
    return (
        f'<img class="equation_image" src="/equation_images/{address}?scale=1" '
        f'alt="LaTeX: {text}" title="{text}" data-equation-content="{text}">'
    )
