//! Compiles the generated parsers.

fn main() {
    for notation in ["prefix", "infix"] {
        let parser = format!("{notation}/src/parser.c");
        cc::Build::new()
            .std("c11")
            .include(format!("{notation}/src"))
            .flag_if_supported("-utf-8")
            .file(&parser)
            .compile(&format!("tree-sitter-gdl-{notation}"));
        println!("cargo:rerun-if-changed={parser}");
    }
}
