// The predictor for one group. Changing the chart and extrapolating the cubic are both linear
// in the two stored points and their tangents, so four inner products give the whole prediction.

// Of the chord to the previous point, and of the two tangents.
struct Weights {
    chord: Real,
    current: Real,
    previous: Real,
}

// As `hermite` on the host. Without a previous step, it follows the tangent.
fn hermite(index: u32) -> Weights {
    let step = Real(live.each[index].before) - Real(live.each[index].after);
    let previous = Real(live.each[index].previous_length);
    let ratio = select(0.0, step, previous > 0.0) / select(1.0, previous, previous > 0.0);
    let growth = 1.0 + ratio;
    return Weights(ratio * ratio * (3.0 + 2.0 * ratio), -step * growth * growth, -step * ratio * growth);
}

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

fn mixture(sums: Overlaps, weights: Weights) -> Mixture {
    let unit = real_reciprocal(sums.current);
    let to_chart = reciprocal(sums.previous * unit);
    let previous_tangent = to_chart * weights.previous;
    let chord = Complex(weights.chord, 0.0);
    return Mixture(
        Complex(1.0, 0.0) - chord - sums.current_tangent * (unit * weights.current),
        weights.current,
        times(to_chart, chord - times(previous_tangent, sums.previous_tangent * unit)),
        previous_tangent,
    );
}

fn predicted(parts: Mixture, current: Knot, previous: Knot) -> Complex {
    return times(parts.current, current.xy) + times(parts.previous, previous.xy)
        + (parts.current_tangent * current.zw + times(parts.previous_tangent, previous.zw));
}
