"""A compiled module is imported from its binary, which pytest would take for the wrong file."""


def pytest_ignore_collect(collection_path):
    return collection_path.with_suffix(".pxd").exists() or None
