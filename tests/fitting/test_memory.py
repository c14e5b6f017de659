import re
import subprocess
import sys

import pixrs
import pytest
from helpers.lenses import double, lens_file, quad, spec_of
from pixrs.fitting import memory
from pixrs.fitting.preparing import prepare
from pixrs.solver import AlgorithmS, resources
from pixrs.specification import ResolvedSpec


@pytest.fixture
def refusal(monkeypatch):
    """The refusal on a machine with so many bytes, or None."""

    def attempt(available, *lenses, threads=1, **keys):
        monkeypatch.setattr(memory, "available_memory", lambda: available)
        problem = prepare(spec_of(*lenses, **keys))
        try:
            memory.require_memory(problem, threads)
        except pixrs.SpecError as error:
            return str(error)
        finally:
            assert "programs" not in vars(problem)

    return attempt


def offered(pattern, message):
    return int(re.search(pattern, message)[1].replace(",", ""))


def test_the_number_of_models_offered_fits_and_is_near_the_most(refusal):
    models = offered(r"([\d,]+) models", refusal(10**9, quad(), models=10**7))
    assert refusal(10**9, quad(), models=models) is None
    assert refusal(10**9, quad(), models=int(1.11 * models))


def test_the_pixrad_offered_is_the_finest_that_fits(refusal):
    def at(pixrad):
        return refusal(2 * 10**8, quad(pixrad=pixrad, symmetric=False), double(), sampler="uniform")

    pixrad = offered(r"pixrad (\d+)", at(50))
    assert at(pixrad) is None
    assert at(pixrad + 1)


def test_fewer_threads_are_offered_when_they_are_enough(refusal):
    lens = quad(pixrad=12, symmetric=False)
    enough_for_one = memory.needed_memory(prepare(spec_of(lens)).spec, 1, 200)
    assert "1 thread" in refusal(enough_for_one, lens, threads=4)


def test_a_thousand_fine_maps_are_refused_without_being_assembled(monkeypatch):
    one = prepare(spec_of(double(pixrad=40, symmetric=False))).spec
    spec = ResolvedSpec.derived(one, lenses=one.lenses * 1000)
    monkeypatch.setattr(memory, "available_memory", lambda: 4 * 10**9)
    with pytest.raises(pixrs.SpecError, match="It would fit with pixrad"):
        pixrs.fit(spec)


def test_standing_in_for_many_lenses_agrees_with_assembling_them():
    lenses = [double(name=str(n), pixrad=8 + n % 2, symmetric=n % 3 > 0) for n in range(30)]
    problem = prepare(spec_of(*lenses))
    beyond_python = memory.needed_memory(problem.spec, 2, 0) - 60_000_000
    assert 1 <= beyond_python / AlgorithmS.working_memory(problem.polytope, 2) < 2


def test_a_machine_that_does_not_say_refuses_nothing(refusal):
    assert refusal(None, quad(), models=10**7) is None


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak in Linux's unit")
@pytest.mark.parametrize(("pixrad", "models"), [(4, 200_000), (20, 4)])
def test_the_estimate_is_near_the_measured_peak(pixrad, models, tmp_path):
    path = lens_file(tmp_path, quad(pixrad=pixrad, symmetric=pixrad < 10), models=models)
    code = (
        "import sys, pixrs.cli; pixrs.cli.main(['fit', sys.argv[1], '--threads', '1']);"
        "print(open('/proc/self/status').read())"
    )
    done = subprocess.run([sys.executable, "-c", code, path], cwd=tmp_path, capture_output=True)
    peak = 1024 * offered(r"VmHWM:\s*(\d+)", done.stdout.decode())
    assert 0.8 < memory.needed_memory(prepare(path).spec, 1, models) / peak < 1.8


@pytest.mark.parametrize(
    ("membership", "limit"),
    [
        ("0::/slurm/job_7/step_0/task_0", "slurm/job_7/memory.max"),
        ("5:cpu:/other\n4:memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
    ],
)
def test_a_batch_jobs_limit_is_found_above_the_processs_own_group(
    tmp_path, monkeypatch, membership, limit
):
    job = tmp_path / limit
    (job.parent / "step_0").mkdir(parents=True)
    (job.parent / "step_0" / job.name).write_text("max\n")
    job.write_text("123456789\n")
    monkeypatch.setattr(resources, "_GROUPS", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "own")
    (tmp_path / "own").write_text(membership)
    assert resources.available_memory() == 123_456_789
    (tmp_path / "own").write_text("0::/another/job")
    assert resources.available_memory() != 123_456_789
