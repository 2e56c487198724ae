// The matrices that pass from evaluation to the solve. Those of TILE paths are interleaved, so that
// neighbouring threads touch neighbouring words in both kernels. Structural zeros are never written.

@group(0) @binding(4) var<storage, read_write> matrices: array<Complex>;

fn matrix_start(path: u32) -> u32 {
    return path / TILE * (TILE * UNKNOWNS * WIDTH) + path % TILE;
}

fn entry_offset(row: u32, column: u32) -> u32 {
    return (column * UNKNOWNS + row) * TILE;
}
