fn main() -> std::process::ExitCode {
    retape::main(std::env::args_os())
}
