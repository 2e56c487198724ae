// The second iteration of a step uses the first one's factors. The two corrections show how the
// Jacobian changed, and an update of rank one makes up for most of that, as in `chord.rs` on the host.

struct Secant {
    square: Real,
    along_second: Complex,
    along_change: Complex,
}

fn add_to_secant(sums: Secant, first: Complex, second: Complex, change: Complex) -> Secant {
    return Secant(
        sums.square + first.x * first.x + first.y * first.y,
        sums.along_second + conjugate_times(first, second),
        sums.along_change + conjugate_times(first, change),
    );
}

// The multiples of the second correction that it and the tangent's change gain.
fn secant_weights(sums: Secant) -> Knot {
    let rounding = Real(batch.rounding);
    let scale = reciprocal(Complex(0.5 * sums.square + rounding * rounding, 0.0) - sums.along_second);
    return Knot(times(sums.along_second, scale), times(sums.along_change, scale));
}

// Those of the two corrections and of the tangent.
var<private> sizes: vec3<u32>;

// `knot` has had the first correction.
fn corrected(knot: Knot, first: Complex, second: Complex, change: Complex, weights: Knot) -> Knot {
    let correction = second + times(weights.xy, second);
    let tangent = knot.zw - change - times(weights.zw, second);
    let weight = norm_weight(knot.xy);
    sizes = max(sizes, vec3(
        size_bits(first * norm_weight(knot.xy + first)),
        size_bits(correction * weight),
        size_bits(tangent * weight),
    ));
    return Knot(knot.xy - correction, tangent);
}

fn report(index: u32, path: Path) {
    var least = Real(1.0);
    #for start..end in groups
        least = min(least, size(knots[path.trial + start].xy));
    #end
    live.each[index].first = sizes.x;
    live.each[index].second = sizes.y;
    live.each[index].speed = sizes.z;
    live.each[index].homogeniser = f32(least);
    mark_finished(index);
}
