"""The front door of a study."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import starmap
from typing import Any, Self

from .._base import checks
from .._base.caveats import Caveat
from .._base.findings import phrases
from .._base.labels import is_mapping, label
from .._base.progress import ticking
from .._base.stateful import Snapshot, Stateful, under
from .._base.threads import mapped
from .._base.wording import counted
from .._input.fields.spelling import key_of, tidied
from .._input.rows import Rows
from .._input.sources.reader import read_once
from .._trial.amending import replanned, with_dropped
from .._trial.findings import Findings
from .._trial.looking import Asked, read
from .._trial.settings import changes, in_use
from .._trial.steps import Retracing
from .._trial.trial import warn_of
from .claims import Rules
from .findings import Mark, Scorecard, StudyFindings
from .graph import Graph, Sharing
from .look import StudyLook
from .outcome import DEFAULTS, Followed, Tests
from .roles import Goal, Guardrail
from .summing_up import contradicted, judged, warnings_of

Shown = dict[str, tuple[int, float]]

_MOST_OUTCOMES = 100
# The arguments of `Trial` that can be given for all outcomes.
SHARED = [
    name for name in DEFAULTS if name not in ("outcome", "outcome_name", "alternative", "null")
]


@contextmanager
def about(name: str) -> Iterator[None]:
    """An error says which outcome it is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"for {phrases.quoted(name)}: {error}") from error


class Study(Stateful):
    """An experiment with several outcomes, and one decision for each treatment.

    A treatment succeeds when a goal has won and every guardrail holds. The chance that any goal
    wins falsely is at most alpha / 2, whenever the study stops and for whatever reason. So is that
    of a success with a broken guardrail, and that of false harm. A claim is about the effect up to
    the look that made it: if later data contradict it, the guarantee is in doubt.

    Parameters
    ----------
    goals : mapping of names to Goal
    guardrails : mapping of names to Guardrail, optional
    testing : {"holm", "in_order", "all"} or Graph
        How the goals share the level: equally, each passing its share on when it wins; one after
        another; or each with the whole level, and none winning alone.
    alpha : float
    title : str, optional
    **settings
        Any of `Trial`'s, for all outcomes. Several treatments share the level equally.

    References
    ----------
    Bretz, Maurer, Brannath and Posch (2009), A graphical approach to sequentially rejective
    multiple test procedures. Statistics in Medicine 28.

    Examples
    --------
    >>> import safestrat as ss
    >>> study = ss.Study(
    ...     group="arm", control="placebo", planned=400,
    ...     goals={"cure": ss.Goal("cured", better="higher")},
    ...     guardrails={"nausea": ss.Guardrail("sick", better="lower", margin=2)},
    ... )
    >>> data = {"arm": ["placebo", "drug"] * 200, "cured": [0, 1, 1, 0, 0, 1, 0, 1] * 50}
    >>> look = study.look(data | {"sick": [0, 0, 1, 1, 0] * 80})
    >>> look.decision, look.won["drug"]
    ('success', ('cure',))
    """

    def __init__(
        self,
        *,
        goals: Mapping[str, Goal],
        guardrails: Mapping[str, Guardrail] | None = None,
        testing: str | Graph = "holm",
        alpha: float = 0.05,
        title: str | None = None,
        **settings: Any,
    ) -> None:
        super().__init__()
        shared = {checks.known(name, "setting", SHARED): each for name, each in settings.items()}
        shared["alpha"] = alpha = checks.level(alpha)
        self._title = title and checks.instance(title, "title", str)
        self._testing = (
            Graph(**testing) if isinstance(testing, dict) and "weights" in testing else testing
        )
        roles = _arguments_of(goals, Goal), _arguments_of(guardrails or {}, Guardrail)
        if not roles[0] or len(roles[0]) + len(roles[1]) > _MOST_OUTCOMES:
            raise ValueError(f"a study needs a goal, and may have {_MOST_OUTCOMES} outcomes in all")
        if both := roles[0].keys() & roles[1].keys():
            raise ValueError(f"{checks.shown(min(both))} names both a goal and a guardrail")
        treatments = max(len(_treatments_in(shared)), 1)
        sharing = Sharing.of(self._testing, [*roles[0]])
        self._rules = Rules([*roles[0]], [*roles[1]], sharing, treatments, alpha / 2)
        self._outcomes: dict[str, Followed] = {}
        for name, own in (roles[0] | roles[1]).items():
            with about(name):
                followed = Followed.checked(own, shared, is_guardrail=name in roles[1])
                if followed.protocol.comparisons != treatments:
                    raise ValueError("this outcome cannot compare several treatments")
            self._outcomes[name] = followed.with_tests(name, self._rules)
        self._shared = {"alpha": alpha, "treatment": _treatments_in(shared) or None}
        self._steps: Any = None
        # For each treatment: the outcomes that have been shown, with the size and the level then.
        self._shown: list[Shown] = [{} for _ in range(treatments)]

    def look(
        self,
        data: Any = None,
        *,
        sources: Mapping[str, Any] | None = None,
        last_is_open: bool = False,
        encoding: str | None = None,
        sheet: str | None = None,
        final: bool = False,
        revised: bool = False,
        cutoff: object = None,
        number: int | None = None,
    ) -> StudyLook:
        """Takes ALL the data so far, and returns a printable `StudyLook`.

        `sources` has other data for some outcomes, by their names. The other options are those of
        `Trial.look`, and apply to every outcome. A look that fails on one outcome changes none.
        """
        asked = Asked(last_is_open, final, revised, number).checked()
        options = {"encoding": encoding, "sheet": sheet}

        def taken(name: str, source: Any) -> tuple[str, Followed, Rows, Asked]:
            own = self._outcomes[name]
            mine = asked if own.protocol.planned_looks else self._unnumbered(asked)
            with about(name):
                rows = read(own.protocol, own.state, source, mine, cutoff, **options)
            return name, own, rows, mine

        with self._lock:
            with ticking("Looking"):
                # Only this thread reads, since a database's connection may not be shared.
                each_read = starmap(taken, self._sources(data, sources or {}, options).items())
                tests = _at_one_look(dict(mapped(_tested, each_read)))
                findings, shown = self._findings(tests)
            warn_of(findings.warnings)
            self._outcomes, self._shown = {k: each.after for k, each in tests.items()}, shown
            steps = Retracing([each for k, own in tests.items() for each in own.replayables(k)])
            self._steps = steps.replacing(self._steps)
        return StudyLook(findings, steps)

    def _unnumbered(self, asked: Asked) -> Asked:
        """A look's number is for the outcomes that have planned looks, if any has."""
        has_looks = any(each.protocol.planned_looks for each in self._outcomes.values())
        return asked._replace(number=None) if has_looks else asked

    def _sources(
        self, data: Any, sources: Mapping[str, Any], options: Mapping[str, Any]
    ) -> dict[str, Any]:
        """For each outcome. Data that serve several are read once."""
        for name in sources:
            checks.known(name, "outcome", self._outcomes)
        protocols = [each.protocol for k, each in self._outcomes.items() if k not in sources]
        data = read_once(data, [each.layout.request(each.coding) for each in protocols], **options)
        return {name: sources.get(name, data) for name in self._outcomes}

    def _findings(self, tests: Mapping[str, Tests]) -> tuple[StudyFindings, list[Shown]]:
        seen = {each.looked.state.seen_treatment for each in tests.values()} - {None}
        if len({key_of(each) for each in seen if each is not None}) > 1:
            raise ValueError(f"the outcomes' data have different treatments: {checks.listed(seen)}")
        claims = self._rules.claims(
            lambda treatment, name, level: tests[name].is_rejected(treatment, level),
            {
                each: {name: level for name, (_, level) in self._shown[each].items()}
                for each in next(iter(tests.values())).before.state.dropped
            },
        )
        shown = [
            {
                k: (before.get(k, [tests[k].looked.size])[0], claim.level)
                for k, claim in own.items()
                if claim.is_shown
            }
            for own, before in zip(claims, self._shown, strict=True)
        ]

        def judged_as(name: str) -> tuple[Findings, list[Mark]]:
            sizes = [each.get(name, [None])[0] for each in shown]
            return judged(name, tests[name], [each[name] for each in claims], sizes)

        found, marks = zip(*mapped(judged_as, tests), strict=True)
        outcomes = dict(zip(tests, found, strict=True))
        all_must_win = self._rules.sharing.all_must_win
        cards = [Scorecard(row, all_must_win) for row in zip(*marks, strict=True)]
        warnings = (
            *warnings_of(outcomes),
            *_withdrawn(self._shown, shown, cards),
            *contradicted(cards),
        )
        settings = self._arguments({k: in_use(each.settings) for k, each in outcomes.items()})
        alpha = 2 * self._rules.level
        return StudyFindings(self._title, alpha, cards, outcomes, warnings, settings), shown

    @property
    def planned(self) -> dict[str, int | None]:
        """Each outcome's planned people or events."""
        return {name: each.protocol.planned for name, each in self._outcomes.items()}

    def replan(self, outcomes: int | Mapping[str, int]) -> Self:
        """Changes the plans, as `Trial.replan` does, and returns this study.

        Give a size for each outcome that is to change, or one for all that have a plan. For a time
        to an event, a choice in the light of another outcome is not exact.
        """
        with self._lock:
            planned = {k: each for k, each in self._outcomes.items() if each.protocol.planned}
            if not isinstance(outcomes, Mapping):
                if len({each.protocol.unit for each in planned.values()}) > 1:
                    raise ValueError("the plans count different things, so name the outcomes")
                outcomes = dict.fromkeys(planned or self._outcomes, outcomes)
            changed = dict(self._outcomes)
            for name, size in outcomes.items():
                own = changed[checks.known(name, "outcome", changed)]
                with about(name):
                    protocol, state = replanned(own.protocol, own.state, size)
                changed[name] = replace(own, protocol=protocol, state=state)
            self._outcomes = changed
        return self

    def drop(self, treatment: object) -> Self:
        """Drops a treatment, as `Trial.drop` does, and returns this study.

        It keeps the claims that it has, and can win no more. Its share of the level goes to nobody.
        """
        with self._lock:
            self._outcomes = {
                name: replace(each, state=with_dropped(each.protocol, each.state, treatment))
                for name, each in self._outcomes.items()
            }
        return self

    def __repr__(self) -> str:
        rules, looks = self._rules, max(each.state.looks.count for each in self._outcomes.values())
        counts = {"goal": len(rules.goals), "guardrail": len(rules.guardrails), "look": looks}
        return f"Study({', '.join(counted(count, noun) for noun, count in counts.items())})"

    def _arguments(self, settings: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        """Those of the study as plain data, from the settings of each outcome's trial."""
        own = {name: each.arguments(settings[name]) for name, each in self._outcomes.items()}
        return {
            **self._shared,
            "title": self._title,
            "testing": vars(self._testing) if isinstance(self._testing, Graph) else self._testing,
            # A mapping's order may be lost on its way, and it matters here.
            "goals": [[name, own[name]] for name in self._rules.goals],
            "guardrails": [[name, own[name]] for name in self._rules.guardrails],
        }

    def _capture(self) -> Snapshot:
        parts = [each.dump() for each in self._outcomes.values()]
        return Snapshot(
            self._arguments({k: each.protocol.settings() for k, each in self._outcomes.items()}),
            {"outcomes": [part.learned for part in parts], "shown": self._shown},
            {f"{i}/{k}": data for i, part in enumerate(parts) for k, data in part.buffers.items()},
        )

    def _resume(self, snapshot: Snapshot) -> bool:
        learned = zip(self._outcomes.items(), snapshot.learned["outcomes"], strict=True)
        self._outcomes = {
            name: each.restored(own, under(f"{i}/", snapshot.buffers))
            for i, ((name, each), own) in enumerate(learned)
        }
        self._shown = [
            {
                k: (checks.whole(size, "a size", 0, 10**15), checks.level(level))
                for k, (size, level) in own.items()
            }
            for own in snapshot.learned["shown"]
        ]
        return len(self._shown) == self._rules.treatments


def _tested(taken: tuple[str, Followed, Rows, Asked]) -> tuple[str, Tests]:
    name, followed, rows, asked = taken
    with about(name):
        return name, Tests(followed, rows, asked)


def _at_one_look(tests: Mapping[str, Tests]) -> dict[str, Tests]:
    """New data for any outcome make a new look for all, so that their looks keep in step."""
    numbers = {
        name: each.looked.state.looks.count
        for name, each in tests.items()
        if each.before.protocol.planned_looks and not each.before.protocol.layout.holds_all_looks
    }
    latest = max(numbers.values(), default=0)
    behind = [(name, tests[name]) for name, number in numbers.items() if number < latest]
    again = ((name, t.before, t.rows, t.asked._replace(number=latest)) for name, t in behind)
    return {**tests, **dict(map(_tested, again))}


def _arguments_of(given: Any, kind: type[Goal | Guardrail]) -> dict[str, Mapping[str, Any]]:
    """Each outcome's. A saved file, a protocol and R give them as plain data."""
    are_pairs = isinstance(given, list) and all(isinstance(each, list) for each in given)
    roles, what = dict(given) if are_pairs else given, f"{kind.__name__.lower()}s"
    if not is_mapping(roles) or not all(isinstance(name, str) and name for name in roles):
        raise ValueError(
            f"{what} must map names to {kind.__name__} objects, not {checks.shown(given)}"
        )
    return {
        name: each
        if isinstance(each, dict)
        else checks.instance(each, f"each of the {what}", kind).arguments
        for name, each in roles.items()
    }


def _treatments_in(shared: Mapping[str, Any]) -> tuple[Any, ...]:
    given = shared.get("treatment")
    return (
        ()
        if given is None
        else tuple(tidied(label(each, "treatment")) for each in checks.items(given, "treatment"))
    )


def _withdrawn(before: list[Shown], now: list[Shown], cards: list[Scorecard]) -> Iterator[Caveat]:
    """Corrected or late records can undo what an earlier look had shown."""
    for old, new, card in zip(before, now, cards, strict=True):
        if lost := [name for name in old if name not in new]:
            yield Caveat(
                "claim_withdrawn",
                f"The last look showed {phrases.names(lost)} for {phrases.quoted(card.treatment)}. "
                "On these data, that no longer stands.",
            )


def outcomes_of(study: Study) -> tuple[Mapping[str, Followed], Rules]:
    return study._outcomes, study._rules  # noqa: SLF001


def changes_of(saved: Study, wanted: Study) -> dict[str, tuple[Any, Any]]:
    """Each setting that differs, as it is and as it is wanted, by its key in a protocol file."""
    (old, _), (new, _) = outcomes_of(saved), outcomes_of(wanted)
    before, after = (each.__getstate__().settings for each in (saved, wanted))
    for settings in (before, after):
        settings |= {k: tuple(name for name, _ in settings[k]) for k in ("goals", "guardrails")}
    found = {name: (value, after[name]) for name, value in before.items() if value != after[name]}
    for name, was, now in ((name, old[name], new[name]) for name in old if name in new):
        own = changes(was.protocol, was.state, now.protocol)
        own |= {"better": (was.better, now.better)} if was.better != now.better else {}
        names = {"null": "margin"} if was.is_guardrail else {}
        found |= {f"{name}.{names.get(k, k)}": v for k, v in own.items() if k not in found}
    return found
