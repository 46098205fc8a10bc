"""How the core is compiled. docs/architecture.md describes it. This package is not installed."""
