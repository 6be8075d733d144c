"""Everyone of whom a class holds anything, and which of it is one student's.

What was undone or set aside counts here like the rest, since it is still held.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from sqlite3 import Connection

from zgrade.exams.exam import Paper, Student
from zgrade.grading.record import lms_course, log
from zgrade.grading.record.entries import Entry, Kind, Subject
from zgrade.grading.record.erasure import StoredSubmission, every_download, every_submission
from zgrade.grading.record.lms_course import Member
from zgrade.grading.scripts import answer_ref, paper_answer_text
from zgrade.lms.students.directory import Directory
from zgrade.lms.students.people import Identity
from zgrade.scanning.page_places import ScannedPage, file_pages
from zgrade.workflows.collect import drafts
from zgrade.workflows.grade.downloads import Original
from zgrade.workflows.grade.exam_folder import ExamFolder
from zgrade.workflows.grade.scanned import filing_of, writers_of
from zgrade.workflows.privacy.download_rows import DownloadRows, Row
from zgrade.workflows.privacy.mentions import labels_of


class ClassHoldings:
    """As the transaction `db` sees them."""

    def __init__(self, folder: ExamFolder, db: Connection) -> None:
        self.folder, self.exam, self.state = folder, folder.exam, folder.record.state(db)
        self.submissions = every_submission(db)
        self.members = list(lms_course.every(db, Member).values())
        self.drafts = drafts.all_drafts(folder.path)
        self._checkers = [id for (id,) in db.execute("SELECT DISTINCT student FROM checks")]
        self._printed = Directory(paper.student for paper in self.exam.papers)
        self.downloads = []
        for stored in every_download(db):
            packed = log.original_of(db, stored)
            original = Original.unpacked(packed) if packed else Original([], {}, [])
            own = [each.submission for each in self.submissions if each.download == stored.id]
            self.downloads.append(DownloadRows(self.exam, self.state, stored, original, own))

    def history(self, *kinds: Kind) -> Iterator[Entry]:
        return (x for x in self.state.history if x.subject.kind in kinds and x.value is not None)

    def _last_said(self, kind: Kind) -> dict[str, Entry]:
        """By name: the decision that stands, or else the last that was made."""
        standing = (x for x in self.state.standing.values() if x.subject.kind == kind and x.value)
        return {entry.subject.name: entry for entry in (*self.history(kind), *standing)}

    def aliased(self, entry: Entry) -> str:
        """The id of an alias's student, which may have been typed in another way."""
        student = self._printed.find(Identity(entry.value)).student
        return student.id if student else str(entry.value)

    @cached_property
    def aliases(self) -> dict[str, str]:
        return {label: self.aliased(entry) for label, entry in self._last_said("alias").items()}

    @cached_property
    def scans(self) -> dict[str, ScannedPage]:
        return {id: entry.value for id, entry in self._last_said("page").items()}

    @cached_property
    def papers_of_scans(self) -> dict[str, str]:
        """By the scan's id, the code of its paper: where it is filed, or else what it shows."""
        printed = {id: self.exam.printings.get(scan.stamp) for id, scan in self.scans.items()}
        codes = {id: printing.paper for id, printing in printed.items() if printing}
        codes |= {id: x.paper for id, x in self.state.values("placement").items() if x.paper}
        return {id: code for id, code in codes.items() if self.exam.paper_with_code(code)}

    @cached_property
    def writers(self) -> dict[str, Student]:
        """By the code of each paper of which a page was ever scanned."""
        ever = file_pages(self.exam, self.scans, self.state.values("placement"))
        filings = ever, filing_of(self.exam, self.state)
        return {k: x for one in filings for k, x in writers_of(self.exam, self.state, one).items()}

    @cached_property
    def writers_of_refs(self) -> dict[str, str]:
        """A handwritten answer is its paper's writer's, whoever its marks were given to."""
        pages = defaultdict(list)
        for id, code in self.papers_of_scans.items():
            pages[code].append(id)
        return {
            answer_ref("", part, variants[part.problem_index], paper_answer_text(code, page)): x.id
            for code, x in self.writers.items()
            for variants in [self.exam.paper(code).variants]
            for part in self.exam.part_ids
            for page in ("", *pages[code])
        }

    @cached_property
    def people(self) -> dict[str, list[Student]]:
        """By id, each way in which they are described. A roster counts in its exam's own class."""
        rows = [row for download in self.downloads for row in download.rows]
        ids = [*self._checkers, *(x.subject.name for x in self.history("extension"))]
        met = [
            *(each.submission.student for each in self.submissions),
            *(member.student for member in self.members),
            *(draft.candidate.student for draft in self.drafts.values()),
            *(student for entry in self.history("roster") for student in entry.value),
            *self.writers.values(),
            *(each for row in rows for each in (row.owner, *row.claimants) if each),
            *map(Student, (*ids, *map(self.aliased, self.history("alias")))),
        ]
        is_own, seen = self.folder.path == self.folder.exam_path, {each.id for each in met}
        printed = [] if self.exam.is_unnamed else [paper.student for paper in self.exam.papers]
        people = defaultdict(list)
        for student in dict.fromkeys([*(x for x in printed if is_own or x.id in seen), *met]):
            people[student.id].append(student)
        return dict(people)


@dataclass(frozen=True)
class Holdings:
    """One student's share."""

    whole: ClassHoldings
    id: str

    @property
    def descriptions(self) -> list[Student]:
        return self.whole.people.get(self.id, [Student(self.id)])

    @property
    def student(self) -> Student:
        return max(self.descriptions, key=lambda each: len(labels_of(each)))

    @property
    def labels(self) -> set[str]:
        """All that they are called."""
        known: list[Student | Identity] = [row.attempt.who for row in self.rows if row.owner]
        known += self.descriptions
        aliases = (label for label, id in self.whole.aliases.items() if id == self.id)
        return {*aliases, *(member.id for member in self.members)}.union(*map(labels_of, known))

    @property
    def paper(self) -> Paper | None:
        """The one that exam.json has in their name."""
        papers = () if self.whole.exam.is_unnamed else self.whole.exam.papers
        return next((paper for paper in papers if paper.student.id == self.id), None)

    @property
    def members(self) -> list[Member]:
        return [member for member in self.whole.members if member.student.id == self.id]

    @cached_property
    def rows(self) -> list[Row]:
        return [row for x in self.whole.downloads for row in x.rows if row.may_be_of(self.id)]

    @cached_property
    def submissions(self) -> list[StoredSubmission]:
        """One from a download goes by whose its row is today."""
        owners = {
            (download.stored.id, row.attempt.place): row.owner
            for download in self.whole.downloads
            for row in download.rows
            if row.owner and download.is_behind
        }
        return [
            each
            for each in self.whole.submissions
            for one in [each.submission]
            if owners.get((each.download or 0, one.script.source), one.student).id == self.id
        ]

    @cached_property
    def codes(self) -> set[str]:
        """Of the papers on which they have written."""
        return {code for code, writer in self.whole.writers.items() if writer.id == self.id}

    @cached_property
    def scans(self) -> dict[str, ScannedPage]:
        papers = self.whole.papers_of_scans
        return {id: page for id, page in self.whole.scans.items() if papers.get(id) in self.codes}

    @cached_property
    def refs(self) -> set[str]:
        """Of their answers, blank ones included."""
        written = self.whole.writers_of_refs
        typed = {
            answer_ref(self.id, part, variant, answer.text if answer else "")
            for script in (each.submission.script for each in self.submissions)
            for part in self.whole.exam.part_ids
            for variant in script.variants[part.problem_index :][:1]
            for answer in [script.answers.get(part)]
        }
        decided = {x.subject.name for x in self.whole.history("mark", "reading") if self.names(x)}
        handwritten = {ref for ref, writer in written.items() if writer == self.id}
        return typed | handwritten | (decided - written.keys())

    def names(self, entry: Entry) -> bool:
        """Whether a mark or a mending was made under their id."""
        about = entry.value.decision if entry.subject.kind == "mark" else entry.value
        return bool(about.student == self.id)

    @cached_property
    def subjects(self) -> set[Subject]:
        """Those that are about them alone."""
        aliases = [label for label, id in self.whole.aliases.items() if id == self.id]
        names: dict[Kind, list[str]] = {
            "mark": [*self.refs],
            "reading": [*self.refs],
            "extension": [self.id],
            "alias": aliases,
            "writer": [*self.codes],
            "page": [*self.scans],
            "placement": [*self.scans],
        }
        return {Subject(kind, name) for kind, some in names.items() for name in some}

    @property
    def decisions(self) -> list[Entry]:
        subjects = self.subjects | {subject.disputed for subject in self.subjects}
        return [entry for entry in self.whole.state.history if entry.subject in subjects]
