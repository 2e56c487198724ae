// On hardware, generated code reads its coefficients straight from their buffer.

fn fetch_coefficients(thread: u32) {}
