fn main() -> std::process::ExitCode {
    ugen::cli::main()
}
