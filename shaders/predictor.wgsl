// The predictor for one group. Changing the chart and applying the host's weights are both linear
// in the two stored points and their tangents, so four inner products give the whole prediction.

// The inner products of the current point with itself and with the three other vectors.
struct Overlaps {
    current: Real,
    current_tangent: Complex,
    previous: Complex,
    previous_tangent: Complex,
}

// What each of the four vectors is multiplied by.
struct Mixture {
    current: Complex,
    current_tangent: Real,
    previous: Complex,
    previous_tangent: Complex,
}

fn add_overlaps(sums: Overlaps, current: Knot, previous: Knot) -> Overlaps {
    return Overlaps(
        sums.current + current.x * current.x + current.y * current.y,
        sums.current_tangent + conjugate_times(current.xy, current.zw),
        sums.previous + conjugate_times(current.xy, previous.xy),
        sums.previous_tangent + conjugate_times(current.xy, previous.zw),
    );
}

fn mixture(sums: Overlaps, order: Order) -> Mixture {
    let unit = real_reciprocal(sums.current);
    let to_chart = reciprocal(sums.previous * unit);
    let previous_tangent = to_chart * order.previous_weight;
    let chord = Complex(order.chord_weight, 0.0);
    return Mixture(
        Complex(1.0, 0.0) - chord - sums.current_tangent * (unit * order.current_weight),
        order.current_weight,
        times(to_chart, chord - times(previous_tangent, sums.previous_tangent * unit)),
        previous_tangent,
    );
}

fn predicted(parts: Mixture, current: Knot, previous: Knot) -> Complex {
    return times(parts.current, current.xy) + times(parts.previous, previous.xy)
        + (parts.current_tangent * current.zw + times(parts.previous_tangent, previous.zw));
}
