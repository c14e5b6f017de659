"""The files that pixrs reads and writes, each in a module that `registry` lists."""
