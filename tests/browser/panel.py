"""Reading an explorer."""

import pytest


def settings(page):
    fields = page.locator(".rm-explorer input[type=number]").all()
    return {field.get_attribute("data-name"): float(field.input_value()) for field in fields}


def assert_shows(page, solution):
    outputs = {o.get_attribute("data-name"): o for o in page.locator(".rm-explorer output").all()}
    assert list(outputs) == list(solution)
    for name, output in outputs.items():
        assert float(output.get_attribute("data-value")) == pytest.approx(solution[name], rel=1e-9)
        assert float(output.inner_text().replace("∞", "inf")) == pytest.approx(
            solution[name], rel=1e-5
        )


def enter(page, name, text):
    field = page.locator(f".rm-explorer input[type=number][data-name='{name}']")
    field.fill(text)
    field.press("Enter")
