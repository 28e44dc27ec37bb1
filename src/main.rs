fn main() -> std::process::ExitCode {
    sinter::__main()
}
