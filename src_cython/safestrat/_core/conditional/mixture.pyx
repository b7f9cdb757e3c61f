"""Quadrature and root finding on a concave log likelihood."""

from libc.math cimport INFINITY, exp, fabs, log, sqrt

from .likelihood cimport FARTHEST, POINTS_AT_ONCE, Local, evaluate, local_at

# Gauss-Legendre nodes on (0, 1) and their weights, up to the middle.
cdef double[4] GAUSS_NODES = [
    0.019855071751231884, 0.10166676129318664, 0.2372337950418355, 0.4082826787521751,
]
cdef double[4] GAUSS_WEIGHTS = [
    0.05061426814518813, 0.11119051722668724, 0.15685332293894363, 0.181341891689181,
]
# A stretch of the integral spans this many standard deviations, and never more than this many
# units, which is the scale on which the likelihood can turn from flat to steep.
cdef double STRETCH_DEVIATIONS = 3
cdef double WIDEST_STRETCH = 1.5
cdef double NEGLIGIBLE_DROP = 17

cdef enum:
    MOST_STEPS = 200
    MOST_STRETCHES = 2000


cdef inline double penalty(const Prior* prior, double point) noexcept nogil:
    return prior.precision * (point - prior.mean) * (point - prior.mean) / 2


cdef Local with_prior(Curve curve, const Prior* prior, double point) noexcept nogil:
    cdef Local local = local_at(curve, point)
    return Local(local.value - penalty(prior, point),
                 local.slope - prior.precision * (point - prior.mean),
                 local.curvature + prior.precision)


cdef double peak_of(Curve curve, const Prior* prior, double point) noexcept nogil:
    """Newton's method in a bracket."""
    cdef double low = max(prior.support.low, -<double>FARTHEST)
    cdef double high = min(prior.support.high, <double>FARTHEST)
    cdef double step
    cdef Local local
    for _ in range(MOST_STEPS):
        local = with_prior(curve, prior, point)
        if local.slope > 0:
            low = point
        else:
            high = point
        if high - low < 1e-13 or local.slope * local.slope < 1e-6 * local.curvature:
            break
        step = local.slope / local.curvature
        if low < point + step < high:
            point += step
        elif (point != prior.mean and (low if step < 0 else high) == prior.mean
              and prior.precision > 0):
            # The peak of a half prior is often at its end.
            point = prior.mean
        else:
            point = (low + high) / 2
    return point


cdef double log_mixture(Curve curve, const Prior* prior, double peak) noexcept nogil:
    cdef Local top = with_prior(curve, prior, peak)
    cdef double area = (area_toward(curve, prior, prior.support.low, peak, top)
                        + area_toward(curve, prior, prior.support.high, peak, top))
    return top.value + log(area) + prior.log_height


cdef double area_toward(Curve curve, const Prior* prior, double end, double start,
                        Local top) noexcept nogil:
    """The integral from the peak outward, relative to the height at the peak."""
    cdef double points[POINTS_AT_ONCE]
    cdef double heights[POINTS_AT_ONCE]
    cdef double width, area = 0, outward = 1 if end > start else -1
    cdef Local local = top
    cdef int i
    for _ in range(MOST_STRETCHES):
        if outward * (end - start) <= 0 or local.value < top.value - NEGLIGIBLE_DROP:
            break
        width = STRETCH_DEVIATIONS / max(sqrt(local.curvature), fabs(local.slope) / 4)
        width = min(width, WIDEST_STRETCH, fabs(end - start))
        for i in range(4):
            heights[i] = points[i] = start + outward * width * GAUSS_NODES[i]
            heights[4 + i] = points[4 + i] = start + outward * width * (1 - GAUSS_NODES[i])
        evaluate(curve, heights)
        for i in range(POINTS_AT_ONCE):
            area += width * GAUSS_WEIGHTS[i % 4] * exp(
                min(heights[i] - penalty(prior, points[i]) - top.value, 50.0)
            )
        start += outward * width
        local = with_prior(curve, prior, start)
    return area


cdef Bounds likely_ratios(Curve curve, double floor, double inside) noexcept nogil:
    cdef Local local = local_at(curve, inside)
    if local.value <= floor:
        inside = likeliest(curve, inside)
        local = local_at(curve, inside)
    cdef double guess = sqrt(2 * max(local.value - floor, 0.01) / max(local.curvature, 0.1))
    cdef Bounds found = Bounds(0, INFINITY)
    if curve.totals.room_below > 0:
        found.low = exp(crossing(curve, floor, inside, -guess))
    if curve.totals.room_above > 0:
        found.high = exp(crossing(curve, floor, inside, guess))
    return found


cdef double crossing(Curve curve, double floor, double inside, double offset) noexcept nogil:
    """Newton's method. The log likelihood is concave, so it closes in from outside."""
    cdef double step, point = inside + offset
    cdef Local local
    for _ in range(MOST_STEPS):
        local = local_at(curve, point)
        step = (floor - local.value) / local.slope
        if local.value > floor and not 0 < step / (point - inside) < 1:
            step = point - inside
        elif local.value <= floor and not -1 < step / (point - inside) <= 0:
            break
        point += step
        if fabs(step) < 1e-6 * fabs(point - inside):
            break
    return point
