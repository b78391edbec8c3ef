import pytest


@pytest.fixture(params=["never", "always"], ids=["interpreted", "compiled"])
def jit(request, monkeypatch):
    "Run a test once with interpreted and once with compiled kernels."
    monkeypatch.setenv("BUBBLESPQR_JIT", request.param)
    return request.param
