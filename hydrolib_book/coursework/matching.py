"""Decide which notebooks can count for each student, so that a copy never costs its owner."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hydrolib_book.coursework.problems import Problem
from hydrolib_book.coursework.senders import Sender, sender_of
from hydrolib_book.coursework.submissions import Submission

ASK = "Tell your teacher if that is a mistake."


@dataclass(frozen=True)
class Offer:
    """A notebook that was set for `owner`, whoever handed it in."""

    owner: str
    submission: Submission
    sender: Sender

    @property
    def from_another(self) -> bool:
        return bool(self.sender.ids) and self.owner not in self.sender.ids

    @property
    def from_owner(self) -> bool:
        return self.sender.by_platform and self.sender.student == self.owner


def offers_of(
    found: Iterable[Submission], students: Sequence[dict]
) -> tuple[dict[str, list[Offer]], list[Problem]]:
    """Sort the files by the student whose code is in them."""
    owners = {student["token"]: student["id"] for student in students}
    offers, problems = defaultdict(list), []
    for each in found:
        sender = sender_of(each.name, students)
        inside = [owners[token] for token, _ in each.tokens.most_common() if token in owners]
        if sender.by_platform:  # cells from a friend do not make one's notebook the friend's
            inside.sort(key=lambda identity: identity != sender.student)
        if each.cells is None or not inside:
            kind = "not a notebook of this assignment"
            if each.cells is None:
                kind = "damaged, over 50 MB, or no notebook"
            who = sender.student or next(iter(inside), "")
            advice = f"One file could not be marked. It is {kind}."
            problems.append(Problem(who, each.name, kind, advice=advice))
            continue
        offer = Offer(inside[0], each, sender)
        offers[offer.owner].append(offer)
        if offer.from_another:
            detail = f"it was set for {offer.owner}"
            advice = f"A notebook in your name was set for someone else, and earns nothing. {ASK}"
            problems.append(Problem(sender.student, each.name, "someone else's", detail, advice))
        elif inside[1:]:
            detail = f"has cells from the notebook of {inside[1]}"
            problems.append(Problem(offer.owner, each.name, "mixed", detail))
    return offers, problems


def contenders(offers: list[Offer], answers: set[str]) -> list[Offer]:
    """Return the latest file of each sender who may be the owner. Time decides nothing else."""

    def recency(offer: Offer) -> tuple:
        count = len(offer.submission.answers(answers))
        return count > 0, offer.submission.saved, count, offer.submission.name

    likeliest = (
        [offer for offer in offers if offer.from_owner]
        or [offer for offer in offers if not offer.from_another]
        or [offer for offer in offers if not offer.sender.by_platform]  # perhaps only misnamed
    )
    latest = {offer.sender.key: offer for offer in sorted(likeliest, key=recency)}
    return list(latest.values())


def passed_over(identity: str, offers: list[Offer], taken: Offer | None) -> list[Problem]:
    """Say why each of a student's other notebooks was not marked, or that there is none."""
    if taken is None:
        detail = "their notebook came only from someone else" if offers else ""
        advice = f"No notebook of yours could be marked. {ASK}"
        return [Problem(identity, "", "missing", detail, advice)]
    problems, marked = [], taken.submission.name
    for offer in offers:
        if offer is taken:
            continue
        kind, detail, advice = "duplicate", f"{marked} was marked", ""
        if offer.sender.key == taken.sender.key:
            advice = (
                "You handed in more than one notebook. The latest with answers was marked: "
                f"{marked.rpartition('/')[2]}."
            )
        elif offer.from_another:
            detail += f", as this copy came from {' or '.join(offer.sender.ids)}"
        else:
            kind = "possible copy"
            which = "the one that you sent through the platform" if taken.from_owner else "the best"
            why = "the platform says it is theirs" if taken.from_owner else "it is no worse"
            detail += f", as {why}. If that is the wrong file, remove it and mark again"
            advice = f"More than one notebook had your code, and {which} was marked. {ASK}"
        problems.append(Problem(identity, offer.submission.name, kind, detail, advice))
    return problems
