import sys

from sleepangle.analysis.numerics.compiled import compiled


def test_a_bundle_finds_its_kernels_again_from_another_working_folder(monkeypatch, tmp_path):
    def kernel_from(folder):
        """As PyInstaller loads it: with no source file, and a relative path in the code."""
        monkeypatch.chdir(folder)
        module = {"__name__": __name__, "__file__": str(tmp_path / "bundle" / "kernels.py")}
        exec(compile("def double(x): return 2 * x", "kernels.py", "exec"), module)
        return compiled(module["double"])

    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert kernel_from(tmp_path)(21) == 42
    again = kernel_from(tmp_path.parent)
    assert again(21) == 42 and again.stats.cache_hits and not again.stats.cache_misses
