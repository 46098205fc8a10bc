"""The peers' calls. Each file imports one library, so a timed process loads no other."""
