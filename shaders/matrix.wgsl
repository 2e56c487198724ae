// The matrices that pass between the kernels of the row layout. Those of TILE paths are interleaved, so
// that neighbouring threads touch neighbouring words in every kernel.

@group(0) @binding(4) var<storage, read_write> matrices: array<vec2<Stored>>;

// The columns after the Jacobian's. The two right-hand sides are replaced by their solutions.
const VALUES = UNKNOWNS;
const SLOPES = UNKNOWNS + 1u;
// A row's scale and the unknown that it ends up with, and then the reciprocal of its pivot.
const ROLES = UNKNOWNS + 2u;
const RECIPROCALS = UNKNOWNS + 3u;
// A solution that must outlast the next solve.
const SAVED = UNKNOWNS + 4u;

fn matrix_start(path: u32) -> u32 {
    return path / TILE * (TILE * UNKNOWNS * (UNKNOWNS + EXTRA_COLUMNS)) + path % TILE;
}

fn entry_offset(row: u32, column: u32) -> u32 {
    return (column * UNKNOWNS + row) * TILE;
}
