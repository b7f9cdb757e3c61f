"""What a look has found, in the field's own words, and what may be done."""

from .._base.caveats import is_in_doubt
from .._base.findings import phrases
from .._base.findings.parts import Crossing, Verdict
from .._base.wording import significant
from .._trial.findings import Findings, Monitored


def headline(findings: Findings, each: Monitored) -> str:
    """Any doubt, the finding and the advice, as one paragraph."""
    doubt = [phrases.IN_DOUBT] if is_in_doubt(findings.warnings) else []
    return " ".join([*doubt, finding(findings, each), advice(findings, each)])


def finding(findings: Findings, each: Monitored) -> str:
    if each.status is not None:
        return f'In its study, the status of this outcome is "{each.status}".'
    parts = [_shown(each) if each.verdict.rejected_at is not None else _not_shown(findings, each)]
    return " ".join(filter(None, [*parts, each.words.event, each.words.approximate]))


def _quantity(each: Monitored) -> str:
    return f"{each.verdict.scale.quantity} of {phrases.event(each.subject)}"


def _margin(verdict: Verdict, side: str | None) -> str:
    where = {"higher": "above", "greater": "above", "lower": "below", "less": "below"}
    return f"{where.get(side or '', 'other than')} the margin of {verdict.null:g}"


def _shown(each: Monitored) -> str:
    verdict, treatment = each.verdict, phrases.groups(each.subject)[1]
    verb = "was" if verdict.has_fallen else "is"
    if crossing := each.summary.average.crossing:
        return _on_the_crossing(each, crossing)
    text = f"The {_quantity(each)} {verb} {verdict.direction} under {treatment}"
    if verdict.has_margin:
        text = f"Under {treatment}, the {verdict.scale.title} for {phrases.event(each.subject)} "
        text += f"{verb} {_margin(verdict, verdict.direction)}"
    if verdict.has_fallen:
        turned = ": they point the other way" * verdict.has_turned
        return f"{text} at the decision, but later data do not bear that out{turned}."
    if not verdict.has_margin or verdict.alternative == "two-sided":
        return f"{text}."
    allows_a_loss = (verdict.null > verdict.scale.none) == (verdict.direction == "lower")
    claim = "non-inferiority" if allows_a_loss else "a benefit beyond that margin"
    condition = f"if a {verdict.direction} {verdict.scale.quantity} is better"
    return f"{text}. That shows {claim}, {condition}."


def _not_shown(findings: Findings, each: Monitored) -> str:
    verdict, treatment = each.verdict, phrases.groups(each.subject)[1]
    sought, other = ("lower", "higher") if verdict.sides[0] else ("higher", "lower")
    if each.points_the_other_way:
        return (
            f"The data point to harm, if a {sought} {verdict.scale.quantity} is better: the "
            f"{_quantity(each)} looks {other} under {treatment}."
        )
    claim = f"The {_quantity(each)} has not been shown to "
    claim += "differ" if all(verdict.sides) else f"be {sought}"
    claim += f" under {treatment}"
    if verdict.has_margin:
        claim = f"Under {treatment}, the {verdict.scale.title} for {phrases.event(each.subject)} "
        claim += f"has not been shown to be {_margin(verdict, verdict.alternative)}"
    if crossing := each.summary.average.crossing:
        return f"{claim} overall. {_on_the_crossing(each, crossing)}"
    if findings.plan_has_ended:
        return f"{claim}. That does not rule out an effect within the interval."
    return claim + (
        ", and is unlikely to be by the end of the plan." if each.is_futile else " so far."
    )


def advice(findings: Findings, each: Monitored) -> str:
    verdict = each.verdict
    if each.status is not None:
        return "Go by the study's report."
    if each.is_dropped:
        return "This treatment has been dropped."
    if each.points_the_other_way:
        return "Review its safety now, and consider stopping. A one-sided test cannot declare harm."
    if verdict.rejected_at is None:
        if findings.plan_has_ended:
            return "The plan has ended."
        if each.is_futile:
            return "Consider stopping for futility. The guarantee holds whether you stop or not."
        return "You may go on."
    if is_in_doubt(findings.warnings):
        return "Do not stop on this result until the warnings below are settled."
    if verdict.has_fallen:
        return "That result formally stands, but report it only beside that of all the data."
    if each.summary.average.crossing:
        return "Look at the curves before you act: no one hazard ratio describes this trial."
    if verdict.has_margin and len(each.rows) > 1:
        return "You may stop. The claim is about the strata together, and need not hold in each."
    return "You may stop."


def _on_the_crossing(each: Monitored, crossing: Crossing) -> str:
    """It takes the place of one direction, which would be true of only a part of the follow-up."""
    is_rising = crossing.early < crossing.late
    first, then = ("lower", "higher") if is_rising else ("higher", "lower")
    meaning = "early benefit and later harm" if is_rising else "early harm and later benefit"
    turn = significant(crossing.duration)
    turn = f"{turn} {crossing.unit}" if crossing.unit else f"a duration of {turn}"
    return (
        f"The {each.verdict.scale.quantity} of {phrases.event(each.subject)} under "
        f"{phrases.groups(each.subject)[1]} was {first} up to about {turn}, and {then} after "
        f"that. If the event is bad, that is {meaning}."
    )
