from tests.release import reference


def test_the_page_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), "run `make reference`"


def test_every_public_name_has_a_docstring():
    names = [
        (module.path, name, thing) for module, things in reference.public_names() for name, thing in things.items()
    ]
    assert len(names) > 100
    assert [f"{module}.{name}" for module, name, thing in names if not thing.docstring] == []
