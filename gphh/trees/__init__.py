"""The expression language: parser, compiler, interpreter and exports. It knows no terminal."""
