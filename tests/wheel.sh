#!/usr/bin/env bash
# Builds the sdist and the self-contained wheel, and uses the wheel outside the checkout, where the
# system's HDF5, GSL, Jansson and inih cannot be loaded.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

# Hardly optimised, to save time; the numbers must be the same.
SKBUILD_CMAKE_BUILD_TYPE=None CFLAGS="-O1 -DSMC_QUICK_BUILD" "$root/run/wheel.sh" dist
python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check --no-compile dist/*.whl matplotlib pytest

# Empty files under the names of the system's libraries come first, and the loader fails on them.
mkdir hidden
for name in $(ldd "$root/build/sigmamc" | awk '$1 ~ /^lib(hdf5|gsl|jansson|inih|gomp)/ { print $1 }'); do
    : >"hidden/$name"
done
export LD_LIBRARY_PATH=$work/hidden
if "$root/build/sigmamc" --version 2>/dev/null; then
    echo "the system's libraries are not hidden" >&2 && exit 1
fi

point=(run -L 16 --beta 1.2 --steps 2000 --seed 1)
expected=$(LD_LIBRARY_PATH='' "$root/build/sigmamc" "${point[@]}" | grep '^checksum')
venv/bin/sigmamc "${point[@]}" -o program.h5 | grep -Fx "$expected"

for page in README.md docs/python.md; do
    # shellcheck disable=SC2016 # these backticks are Markdown
    sed -n '/^```python$/,/^```$/{/^```/!p}' "$root/$page" >example.py
    [[ -s example.py ]]
    venv/bin/python example.py >/dev/null
done
venv/bin/python "$root/run/example/binder.py"
[[ -s binder.png ]]

venv/bin/python - <<'END'
import pathlib, re, sys, sigmamc

print(sigmamc.load("program.h5")["xi"])
maps = pathlib.Path("/proc/self/maps").read_text()
loaded = set(re.findall(r"/\S*/lib(?:hdf5|gsl|jansson|inih)\S*", maps))
assert len(loaded) >= 4 and all(path.startswith(sys.prefix) for path in loaded), loaded
assert pathlib.Path(sigmamc.__file__).with_name("py.typed").exists()

site = pathlib.Path(sigmamc.__file__).parents[1]
[notices] = site.glob("sigmamc-*.dist-info/licenses/bundled")
packages = dict(re.findall(r"(?m)^(\S+): (\S+), built from", (notices / "README").read_text()))
bundled = {re.sub(r"-[0-9a-f]{8}\.", ".", path.name) for path in site.glob("sigmamc.libs/*")}
assert set(packages) == bundled | {"philox.h"}, set(packages) ^ bundled
texts = {
    name: "".join(path.read_text(errors="replace") for path in (notices / package).iterdir())
    for name, package in packages.items()
}
assert all("copyright" in text.lower() for text in texts.values())
[gsl] = (text for name, text in texts.items() if name.startswith("libgsl.so"))
assert "GNU GENERAL PUBLIC LICENSE" in gsl
END
venv/bin/python -B -m pytest -q -p no:cacheprovider "$root/tests/frontend/python/test_openmp.py"
echo "The wheel runs the program and the examples with its own libraries"
