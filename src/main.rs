fn main() -> std::process::ExitCode {
    // SAFETY: the program has just started, so it has one thread.
    unsafe { ugen::cli::main() }
}
