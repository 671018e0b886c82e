"""The commands, the REPL, the language server and the notebook magic: all terminal input and output."""
