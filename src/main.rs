fn main() -> std::process::ExitCode {
    lssgis::run_command_line()
}
