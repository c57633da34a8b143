"""The state machine, and one history of it for each seed."""

import traceback
from random import Random

from hypothesis import HealthCheck, Verbosity, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, get_state_machine_test, initialize, rule

from tests.simulation import steps, work
from tests.simulation.world import World

LENGTH = 17
DICE = st.integers(0, 2**16 - 1)
CRASH = "no step crashes"


class History:
    """`moves` holds each step's name and the seed of its dice, which is enough to play it again."""

    def __init__(self, seed):
        self.seed, self.world, self.moves, self.done = seed, World(seed), [], []
        self.idle, self.crashed = [], False
        self._do(steps.begin, seed)

    def take(self, name, dice):
        acted = self._do(steps.STEPS[name], dice)
        self.moves.append((name, dice))
        if not acted:
            self.idle.append((name, dice))
        return acted

    def finish(self):
        self._do(steps.end, self.seed)

    def _do(self, step, dice):
        """Returns whether the step found anything to act on."""
        if self.crashed:
            return False
        world, idle = self.world, False
        world.dice = Random(dice)
        world.log.append([step.__name__])
        try:
            with work.trying(world):
                idle = step(world) is False
            if idle:
                world.log.pop()
                return False
            work.run_jobs(world)
        except Exception as error:
            self.crashed = True
            place = traceback.extract_tb(error.__traceback__)[-1].name
            world.breach(CRASH, f"{type(error).__name__} in {place}", traceback.format_exc())
        self.done.append(step.__name__)
        return True

    def story(self):
        lines = []
        for number, (name, *notes) in enumerate(self.world.log):
            lines += [f"{number:3} {name}", *(f"        {note}" for note in notes)]
            for one in self.world.breaches:
                if one.step == number:
                    lines.append(f"    !!! {one.law}: {one.kind}\n        {one.detail}")
        return "\n".join(lines)


class Utility(RuleBasedStateMachine):
    """One rule draws the step by its weight. With a rule for each step, a restore would be as
    likely as the passing of time, and few histories would get as far as a corrected bill.
    """

    history = None

    @initialize(seed=DICE)
    def begin(self, seed):
        self.history = History(seed)

    @rule(choice=DICE, dice=DICE)
    def happen(self, choice, dice):
        for name in Random(choice).choices(list(steps.WEIGHTS), list(steps.WEIGHTS.values()), k=20):
            if self.history.take(name, dice):
                return


def play(seed, reset):
    """The history of this seed. Hypothesis takes its choices from the seed's bytes, so that a
    history does not depend on those before it.
    """
    reset()
    machine = Utility()
    chosen = settings(
        stateful_step_count=LENGTH,
        database=None,
        deadline=None,
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
    test = get_state_machine_test(lambda: machine, settings=chosen, _min_steps=LENGTH)
    test.hypothesis.fuzz_one_input(Random(seed).randbytes(4096))
    machine.history.finish()
    return machine.history


def replay(seed, moves, reset):
    reset()
    history = History(seed)
    for move in moves:
        history.take(*move)
    history.finish()
    return history


def shrink(history, kind, reset):
    """Leaves out one step after another, for as long as a breach of this kind remains."""
    acted = [move for move in history.moves if move not in history.idle]
    for left_out in [history.idle, *([move] for move in reversed(acted))]:
        moves = [move for move in history.moves if move not in left_out]
        shorter = replay(history.seed, moves, reset)
        if any(kind in one.kind for one in shorter.world.breaches):
            history = shorter
    return history
