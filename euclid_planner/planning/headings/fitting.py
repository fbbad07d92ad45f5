"""The headings that slip least, for a robot whose velocity is given at some instants.

Wherever it moves, its heading should be its course, or the opposite in reverse. Once the gears are
chosen, what is left is a least-squares fit to those targets with a bounded rate, which is convex.
"""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import allocating_kernel, inlined
from ...geometry.easing import COLUMNS, SPARE_ROWS, ease
from ...geometry.profiles import ramped

STILL = 0.002  # of the speed limit, below which a course says nothing
LEEWAY = 0.01  # of the speed limit: a slip that counts as none when gears are chosen
LONGEST_STEP = 0.4  # rad from a sample to the next, however far apart, as the robot moves between
YAW_WEIGHT = 30.0  # speed limits, at which a course would count as much as a waypoint's yaw
# Costs count against a squared slip. Those of being behind only choose between two ways.
LAG_COST = 0.01  # of a squared radian beyond the leeway, for the slip that is still to come
BEHIND_COST = 1e-6  # of a radian within the leeway: of two ways, the one that is further round
TURN_COST = 1e-9  # of a radian: of two such, the one that turns less
REVERSE_COST = 1e-11  # of a step in reverse at full speed: and then the one that goes forwards
LOW, HIGH, HEADING, COST, TARGET, EARLIER = range(6)  # what is known of the best way into a gear


@allocating_kernel
def fit_headings(
    times: Floats, velocities: Floats, yaws: Floats, limits: tuple[float, float], may_reverse: bool
) -> Floats:
    """Headings (n,) at rising times, for velocities (n, 2) in speed limits, and yaws (n,) or NaN.

    They keep the yaws, and the rate of the `limits` unless those demand more. The acceleration,
    which is the other limit, counts only for the gears.
    """
    count, used, (rate, acceleration) = len(times), 0, limits
    samples, targets, weights = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for sample in range(count):
        x, y = velocities[sample, 0], velocities[sample, 1]
        is_given, speed = not np.isnan(yaws[sample]), np.sqrt(x**2 + y**2)
        if is_given or speed > STILL:
            samples[used], weights[used] = sample, YAW_WEIGHT if is_given else speed
            targets[used] = yaws[sample] if is_given else np.arctan2(y, x)
            used += 1
    headings, reaches, eased = np.zeros(count), np.zeros(used + 1), np.zeros(used + 1)
    if used:
        for index in range(1, used):
            span = times[samples[index]] - times[samples[index - 1]]
            if samples[index] == samples[index - 1] + 1:
                reaches[index] = min(rate * span, LONGEST_STEP)
                eased[index] = min(reaches[index], np.sqrt(np.pi * acceleration) * span)
            else:  # it stands, and turns from rest to rest
                reaches[index], peak = rate * span, min(rate, acceleration * span / 2)
                eased[index] = peak * (span - peak / acceleration)
        _choose_gears(targets[:used], weights, eased, may_reverse, np.zeros((used + 1, 2, 6)))
        fitted = np.empty(used)
        _fit(targets, weights, reaches, fitted, np.empty((2, 2 * used, 2)))
        _keep_yaws(targets, weights, reaches, fitted)
        _fill(times, samples, fitted, rate, headings)
    return headings


@inlined
def span_at(times: Floats, sample: int) -> float:
    """The time over which the rate before a sample changes into that after it."""
    return (times[min(sample + 1, len(times) - 1)] - times[max(sample - 1, 0)]) / 2


@allocating_kernel
def ease_headings(
    times: Floats,
    spans: Floats,
    velocities: Floats,
    yaws: Floats,
    limits: tuple[float, float],
    headings: Floats,
) -> None:
    """Make what `fit_headings` gave keep a rate and an acceleration, unless its yaws forbid."""
    weights = np.empty(len(times))
    for sample, yaw in enumerate(yaws):
        speed = np.sqrt(velocities[sample, 0] ** 2 + velocities[sample, 1] ** 2)
        weights[sample] = speed if np.isnan(yaw) else np.inf
    scratch = np.empty((len(times) + SPARE_ROWS, COLUMNS))
    ease(times, spans, weights, limits[0], limits[1], headings, scratch)


@inlined
def _choose_gears(
    targets: Floats, weights: Floats, reaches: Floats, may_reverse: bool, ways: Floats
) -> None:
    """Unwrap the targets (n,), and add π to those in reverse, by the Viterbi algorithm.

    A way into a gear has the range of headings that it can reach. Where that misses the target,
    the slip is its cost. Targets are unwrapped about a heading that follows them at the rate.
    `ways` (n + 1, 2, 6) is scratch.
    """
    for gear in range(2):
        ways[0, gear, LOW], ways[0, gear, HIGH] = -np.inf, np.inf
    for index, weight in enumerate(weights[: len(targets)]):
        leeway = 0.0 if weight == YAW_WEIGHT else min(LEEWAY / weight, 1.0)
        leeway = np.pi if weight < LEEWAY else leeway
        ways[index + 1, 0, COST] = ways[index + 1, 1, COST] = np.inf
        for gear in range(2 if may_reverse and leeway else 1):
            way, aim, best = ways[index + 1, gear], targets[index] + gear * np.pi, np.inf
            for earlier in range(2):
                last = ways[index, earlier]
                target = aim + 2 * np.pi * np.rint((last[HEADING] - aim) / (2 * np.pi))
                low, high = last[LOW] - reaches[index], last[HIGH] + reaches[index]
                behind = max(target - high, low - target, 0.0)
                missed = max(behind - leeway, 0.0)
                cost = last[COST] + (missed * min(weight, 1.0)) ** 2 + REVERSE_COST * gear * weight
                cost += TURN_COST * abs(target - last[HEADING]) * (index > 0)
                rank = cost + BEHIND_COST * behind + missed**2 * LAG_COST
                if rank < best:
                    best = rank
                    way[COST], way[TARGET], way[EARLIER] = cost, target, earlier
                    way[LOW] = min(max(target - leeway, low), high) if leeway else target
                    way[HIGH] = min(max(target + leeway, low), high) if leeway else target
                    turn = min(max(target - last[HEADING], -reaches[index]), reaches[index])
                    heading = last[HEADING] + turn if index else target
                    way[HEADING] = min(max(heading, way[LOW]), way[HIGH])
    gear = int(ways[-1, 1, COST] < ways[-1, 0, COST])
    for index in range(len(targets), 0, -1):
        targets[index - 1], gear = ways[index, gear, TARGET], int(ways[index, gear, EARLIER])


@inlined
def _fit(targets: Floats, weights: Floats, reaches: Floats, fitted: Floats, bends: Floats) -> None:
    """Make Σ weights² (fitted − targets)² least, with |fitted[i] − fitted[i − 1]| ≤ reaches[i].

    By dynamic programming. The derivative of the least sum so far, by the last heading, is a rising
    polyline. A step opens it at its root by twice the reach, and adds a line. `bends` (2, 2 n, 2)
    holds its bends below and above the root as two stacks: a place, and the change of slope.
    """
    root, slope, spread, below, above = targets[0], 0.0, 0.0, 0, 0
    for index in range(len(fitted)):
        bends[0, below, 0], bends[1, above, 0] = root + spread, root - spread
        bends[0, below, 1] = bends[1, above, 1] = slope
        below = below + 1
        above = above + 1
        spread = spread + reaches[index]
        slope = weights[index] ** 2
        value = slope * (root - targets[index])
        side, sign = int(value < 0), 1 if value < 0 else -1
        ahead, behind = (above, below) if side else (below, above)
        while ahead:
            place, change = bends[side, ahead - 1, 0] + sign * spread, bends[side, ahead - 1, 1]
            if sign * (value + slope * (place - root)) >= 0:
                break
            root, value, slope = place, value + slope * (place - root), slope + change
            bends[1 - side, behind, 0], bends[1 - side, behind, 1] = place + sign * spread, -change
            ahead, behind = ahead - 1, behind + 1
        above, below = (ahead, behind) if side else (behind, ahead)
        root = fitted[index] = root - value / slope


@inlined
def _keep_yaws(targets: Floats, weights: Floats, reaches: Floats, fitted: Floats) -> None:
    """Trace the fit back from its end, and then make it meet the yaws exactly."""
    last = len(fitted) - 1
    for direction in (-1, 1, -1):
        for step in range(last + 1):
            index = step if direction > 0 else last - step
            if weights[index] == YAW_WEIGHT:
                fitted[index] = targets[index]
            elif step:
                reach, known = reaches[max(index, index - direction)], fitted[index - direction]
                fitted[index] = min(max(fitted[index], known - reach), known + reach)


@inlined
def _fill(times: Floats, samples: Ints, fitted: Floats, rate: float, headings: Floats) -> None:
    """Between the samples that were fitted, turn as gently as the rate allows."""
    for sample in range(len(times)):
        headings[sample] = fitted[0] if sample <= samples[0] else fitted[-1]
    for index in range(len(fitted) - 1):
        first, last, angle = samples[index], samples[index + 1], fitted[index + 1] - fitted[index]
        span = times[last] - times[first]
        ramp = max(min(span / 2, span - abs(angle) / rate), 1e-9 * span)
        for sample in range(first, last):
            elapsed = times[sample] - times[first]
            done = ramped(elapsed, ramp) - ramped(elapsed - span + ramp, ramp)
            headings[sample] = fitted[index] + angle * done / (span - ramp)
