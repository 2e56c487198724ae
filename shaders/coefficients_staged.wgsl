// For software adapters, each workgroup first copies the coefficients. lavapipe branches on the
// bounds at every read of a buffer, but not of workgroup memory, and thousands of branches make
// generated code several times slower to compile and to run.

@group(0) @binding(8) var<storage, read> stored_coefficients: array<vec4<Real>, COEFFICIENT_PAIRS>;
var<workgroup> coefficients: array<vec4<Real>, COEFFICIENT_PAIRS>;

fn fetch_coefficients(thread: u32) {
    for (var i = thread % THREADS; i < COEFFICIENT_PAIRS; i += THREADS) {
        coefficients[i] = stored_coefficients[i];
    }
    workgroupBarrier();
}
