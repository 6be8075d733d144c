"""One request on one student's paper: saving, checking, handing in, and the page that answers."""

import logging
import secrets
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

from flask import Response

from zgrade.errors import InputError
from zgrade.grading.record.cache import digest_of
from zgrade.grading.record.check_counts import checks_made
from zgrade.grading.record.entries import Submission
from zgrade.grading.results import StudentResult
from zgrade.web.course.campus import campus
from zgrade.web.course.feedback import feedback_reply
from zgrade.web.course.queries import Asked, Query, hand_in_queries, reading_queries, unreadable_in
from zgrade.web.student.exercise import Exercise
from zgrade.web.student.replies import Notice, asked, carry_out, page
from zgrade.web.student.site import current_site
from zgrade.web.student.views.homework import instructions_html
from zgrade.workflows.collect import hand_ins
from zgrade.workflows.collect.classroom import Classroom
from zgrade.workflows.collect.drafts import Draft, Superseded, load_draft, save_draft, version_of
from zgrade.workflows.collect.hand_ins import Candidate, NotAllowed, hand_ins_of, holds, obstacle
from zgrade.workflows.collect.pooled_workers import PooledWorkers
from zgrade.workflows.collect.settings import deadline_sentences
from zgrade.workflows.collect.times import time_text
from zgrade.workflows.grade.marks import scripts_of
from zgrade.workflows.grade.scheme import attempt_rule, policy_of
from zgrade.workflows.study.homework import TooOften
from zgrade.workflows.study.workers import Overload

_REPLACED = (
    "Your paper has been replaced, and nothing was handed in. Open it again, and compare your "
    "answers with the new questions."
)
_log = logging.getLogger(__name__)


class PaperPage:
    def __init__(
        self,
        room: Classroom,
        candidate: Candidate,
        credentials: Mapping[str, str],
        form: Mapping[str, str],
    ) -> None:
        """`credentials` are the fields that let the student in again."""
        self.room, self.candidate, self.credentials = room, candidate, credentials
        self.student, self.exam, self.now = candidate.student, room.exam, time.time()
        self.action = form.get("action", "")
        self.paper = digest_of(candidate.variants)[:12]
        self._name = f"{room.name}/{room.slot}/{self.student.id}"
        self._form, self._shown = form, dict[str, object]()
        self._unsaved, self._is_superseded = Notice(), False  # why the draft is not saved
        self._read_record()

    def _read_record(self) -> None:
        self.state = self.room.record.state()
        self.terms = self.room.terms(self.state, self.student, self.now)
        self.made = hand_ins_of(self.state, self.student.id)

    def reply(self) -> Response:
        terms, scripts = self.terms, scripts_of(self.exam, self.state, self.student.id)
        is_scanned = any(x.on_paper for script in scripts for x in script.answers.values())
        is_over = terms.has_opened and not terms.is_open and not is_scanned
        wants_feedback = self.action == "feedback" or (not self.action and is_over)
        if wants_feedback and scripts and terms.shows_marks:
            return feedback_reply(self.room, self.state, self.student, terms, self._receipts())
        if not terms.has_opened or terms.rules.hand_ins == 0:
            return self._page([], Notice(obstacle(terms, 0), 403) if self.action else Notice())
        fields = {name: text for name, text in self._form.items() if self._is_answer(name)}
        if not self.action or not (fields or "paper" in self._form):
            fields = self._stored_fields()
        exercises = self._exercises(fields)
        if self._form.get("paper", self.paper) != self.paper:
            return self._page(exercises, Notice(_REPLACED, 409))
        if self.action:
            self._save(fields, exercises)
        if self.action == "hand-in":
            return self._hand_in(fields, exercises)
        action, chosen = asked(exercises) if self.action else ("", [])
        notice = (
            carry_out(action, chosen) if action in ("", "preview") else self._check(action, chosen)
        )
        if self.action == "save":
            notice = self._unsaved
        if not action and "scripted" not in self._form:
            self._show_as_it_stands(exercises)
        return self._page(exercises, notice)

    def _is_answer(self, field: str) -> bool:
        return field.partition("-")[0] in self.exam.points

    def _stored_fields(self) -> dict[str, str]:
        if draft := load_draft(self.room.folder.path, self.student.id):
            return draft.fields
        last = self.made[-1].script.answers if self.made else {}
        return {part: answer.text for part, answer in last.items()}

    def _exercises(self, fields: Mapping[str, str]) -> list[Exercise]:
        site, is_free = current_site(), self.terms.shows_solutions
        most = None if is_free else self.terms.rules.most_checks
        made = {}
        if most:
            with self.room.record.reading() as db:
                made = checks_made(db, self.student.id)
        form = {x: text for x, text in self._form.items() if not self._is_answer(x)} | dict(fields)
        return [
            Exercise(
                site.homework_sheet(self.exam, code),
                form,
                site.staff.marking,
                policy_of(self.exam, self.state),
                number=str(number),
                may_help=is_free,
                checks_left=None if most is None else max(0, most - made.get(str(number), 0)),
                may_check=most != 0,
            )
            for number, code in enumerate(self.candidate.variants, start=1)
        ]

    def _save(self, fields: Mapping[str, str], exercises: Sequence[Exercise]) -> None:
        if not self.terms.is_open:
            self._unsaved = Notice(obstacle(self.terms, 0), 403)
            return
        edit = self._form.get("edit", "")
        count = int(edit) if edit.isdecimal() and len(edit) < 10 else 0
        filled = {name: text for name, text in fields.items() if text}
        opening = self._form.get("page", "")[:32]
        try:
            draft = Draft(self.candidate, _answers(exercises), filled, self.now, opening, count)
            save_draft(self.room.folder.path, draft, self._form.get("base"))
            self._shown["is_saved"] = True
        except Superseded as error:
            self._unsaved, self._is_superseded = Notice(str(error), 409), True
        except InputError as error:  # a hand-in may still fit
            _log.error("%s", error)
            self._unsaved = Notice("The server cannot store your draft; keep this page open.", 503)

    def _check(self, action: str, chosen: Sequence[Exercise]) -> Notice:
        """Nothing is spent on a blank problem, on one that is queried, or on a failure of ours."""
        if self.terms.shows_solutions:
            return carry_out(action, chosen)
        if self.terms.rules.most_checks == 0:
            return Notice("Answers cannot be checked in this homework.", 403)
        answered = [exercise for exercise in chosen if any(exercise.answers.values())]
        counted = [x.number for x in answered if x.checks_left is not None and action == "check"]
        try:
            queries = [query for x in answered if counted for query in reading_queries(x)]
            if queries:
                return _unspent(queries[0])
            campus().door.count_checks(self._name, len(answered))
            if counted:
                hand_ins.spend_checks(
                    self.room, self.student, counted, self.terms.rules.most_checks or 0
                )
        except NotAllowed as error:
            return Notice(str(error), 403)
        except (Overload, TooOften) as error:
            return Notice.of(error)
        notice = carry_out(action, chosen)
        for exercise in (each for each in answered if each.number in counted):
            if queries := unreadable_in(exercise):
                exercise.action, exercise.responses, notice = "", {}, _unspent(queries[0])
            if exercise.action:
                exercise.checks_left = max(0, (exercise.checks_left or 0) - 1)
            else:
                hand_ins.refund_check(self.room, self.student, exercise.number)
        return notice

    def _hand_in(self, fields: Mapping[str, str], exercises: list[Exercise]) -> Response:
        answers, submission, notice = _answers(exercises), None, Notice()
        try:
            submission = self._take(answers, exercises)
        except NotAllowed as error:
            notice = Notice(f"Nothing was handed in. {error}", 403)
        except TooOften as error:
            notice = Notice.of(error)
        except InputError as error:
            _log.error("%s", error)
            notice = Notice("Nothing was handed in: the server could not store it. Try again.", 503)
        if submission:
            self._read_record()
            self._shown["receipt"] = self._receipt(submission)
        is_reload = submission and self._is_superseded and not any(x.action for x in exercises)
        if is_reload:  # of the receipt's page, on which they have typed on since
            fields, self._is_superseded = self._stored_fields(), False
        if not (submission and self.terms.shows_marks and all(x.action for x in exercises)):
            exercises = self._exercises(fields)  # without the verdicts
            self._show_as_it_stands(exercises)
        return self._page(exercises, notice)

    def _take(self, answers: dict[str, str], exercises: list[Exercise]) -> Submission | None:
        """None if there are queries, which pressing the button again overrules."""
        if self.made and holds(self.made[-1], self.candidate, answers):
            return self.made[-1]
        before = Asked.read(self._form.get("queried", ""))
        at = before.time_for(self._name, answers, self.now)
        if why := obstacle(self.room.terms(self.state, self.student, at), len(self.made)):
            raise NotAllowed(why)
        if wait := campus().hand_ins.take(self._name):
            raise TooOften("Nothing was handed in, as you have tried too often just now.", wait)
        queries = hand_in_queries(exercises)
        if not answers:
            queries.append(Query("Every answer is blank."))
        if self._form.get("made", str(len(self.made))) != str(len(self.made)):
            queries.append(Query("You have handed in from another page since this one was opened."))
        if self._would_cost_unawares(at):
            queries.append(Query("It is now late, and this would replace your last hand-in."))
        if before.has_not_heard(queries):
            asked_now = before.after(queries, self._name, answers, at)
            self._shown |= {"queries": queries, "queried": asked_now.signed()}
            return None
        heavy = [query.part for query in queries if query.is_heavy]
        return hand_ins.hand_in(self.room, self.candidate, answers, at, heavy)

    def _would_cost_unawares(self, at: float) -> bool:
        """The page may have been open since before a deadline."""
        penalty = self.terms.rules.penalty_at(at)
        is_news = self._form.get("penalty", f"{penalty:g}") != f"{penalty:g}"
        return bool(self.made and penalty and is_news and attempt_rule(self.state) == "last")

    def _show_as_it_stands(self, exercises: Sequence[Exercise]) -> None:
        """With how each answer is read. The verdicts on what was handed in cost nothing."""
        is_handed_in = self.made and holds(self.made[-1], self.candidate, _answers(exercises))
        action = "check" if is_handed_in and self.terms.shows_marks else "preview"
        for exercise in exercises:
            if self.terms.shows_solutions and not self.action:
                exercise.shown = len(exercise.sheet.solution)
        carry_out(action, [each for each in exercises if any(each.answers.values())])

    def _receipt(self, submission: Submission) -> str:
        rules, at = self.terms.rules, submission.script.time or 0
        penalty = rules.penalty_at(at)
        late = f", late: less {penalty:g} %" if penalty else ""
        return f"{submission.receipt}, {time_text(at, rules.zone, seconds=True)}{late}"

    def _receipts(self) -> list[str]:
        return [self._receipt(each) for each in self.made]

    def _result(self) -> StudentResult | None:
        """A receipt is given even if the marking has to wait."""
        if self.terms.shows_marks:
            with suppress(Overload, InputError):
                workers = PooledWorkers(current_site().staff.marking)
                return self.room.result_of(self.state, self.student, workers, hint=False)
        return None

    def _page(self, exercises: list[Exercise], notice: Notice) -> Response:
        if "scripted" in self._form and exercises and self.action != "hand-in":
            notice = notice if notice.text else Notice(self._unsaved.text)
            return page("regions.html", self._shown | {"exercises": exercises}, notice)
        if self._is_superseded and notice.text in ("", self._unsaved.text):
            notice = Notice(f"{self._unsaved.text} Typing here replaces them.", notice.status)
        rules, exam, made = self.terms.rules, self.exam, self.made
        is_changed = exercises and made and not holds(made[-1], self.candidate, _answers(exercises))
        values = {
            "heading": exam.heading,
            "instructions": instructions_html(
                exam.heading.instructions, policy_of(exam, self.state).tolerance
            ),
            "in_course": "pass" in self.credentials,
            "credentials": self.credentials,
            "paper": self.paper,
            "page": secrets.token_hex(8),
            "base": version_of(load_draft(self.room.folder.path, self.student.id)),
            "terms": self.terms,
            "deadline": deadline_sentences(rules),
            "penalty": rules.penalty_at(self.now),
            "attempt": attempt_rule(self.state),
            "obstacle": obstacle(self.terms, len(made)),
            "receipts": self._receipts(),
            "is_changed": is_changed,
            "is_opening": not self.action,
            "result": self._result(),
        }
        shown = {"receipt": "", "queries": [], "queried": ""} | self._shown
        return page("homework/collected.html", values | shown | {"exercises": exercises}, notice)


def _unspent(query: Query) -> Notice:
    return Notice(f"No check was used. Part {query.part}: {query.text}")


def _answers(exercises: Sequence[Exercise]) -> dict[str, str]:
    entries = (entry for exercise in exercises for entry in exercise.entries.values())
    return {entry.field: entry.text.replace("\r\n", "\n") for entry in entries if entry.text}
