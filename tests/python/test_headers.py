"""The package against the C headers."""

import ctypes as ct
import inspect
import re

import pytest

import sofo
from sofo import _controller, _errors, _library

SCALARS = {
    "void": None,
    "double": ct.c_double,
    "int32_t": ct.c_int32,
    "size_t": ct.c_size_t,
    "sofo_status": ct.c_int32,
    "uint8_t": ct.c_uint8,
    "uint32_t": ct.c_uint32,
    "uint64_t": ct.c_uint64,
}
POINTERS = {
    "const char *": [ct.c_char_p],
    "const char **": [ct.POINTER(ct.c_char_p)],
    "const double *": [_library.ConstDoubles],
    "const size_t *": [_library.ConstSizes],
    "const uint8_t *": [_library.ConstFlags],
    "const void *": [ct.c_void_p],
    "void *": [ct.c_void_p, ct.py_object],
    "const sofo_controller *": [_library.Pointer],
    "sofo_controller *": [_library.Pointer],
    "sofo_controller **": [ct.POINTER(_library.Pointer)],
}

# Where Python has another name than C's, less "sofo_" and "get_".
RENAMED = {
    "create": "Controller.__init__",
    "create_with_allocator": "Controller.__init__",
    "destroy": "Controller.close",
    "checkpoint_size": "Controller.checkpoint_save",
    "set_sensitivity_dense": "Controller.set_sensitivity",
    "set_sensitivity_sparse": "Controller.set_sensitivity",
    "set_step_size_auto": "Controller.set_step_size",
    "available_backends": "available_backends",
    "status_name": "Status.OK.name",
    "version": "__version__",
}


@pytest.fixture(scope="module")
def headers(root):
    text = "".join(path.read_text() for path in (root / "include" / "sofo").glob("*.h"))
    return re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)


def split(parameters):
    """The (type, name) of each parameter."""
    found = [re.fullmatch(r"(.*?)(\w+)", " ".join(p.split())) for p in parameters.split(",")]
    return [(match[1].strip(), match[2]) for match in found if match[1]]


@pytest.fixture(scope="module")
def functions(headers):
    found = re.findall(r"^SOFO_API\s+([\w *]+?)\s*sofo_(\w+)\(([^)]*)\);", headers, re.MULTILINE)
    assert len(found) == len(re.findall(r"^SOFO_API", headers, re.MULTILINE))
    return {name: [(result, ""), *split(parameters)] for result, name, parameters in found}


def matches(headers, c_type, ctype):
    if c_type.endswith("_fn"):
        found = re.search(rf"typedef ([\w *]+?) ?\(\*{c_type}\)\(([^)]*)\)", headers)
        c_types = [found[1], *(t.replace("const double", "double") for t, _ in split(found[2]))]
        pairs = zip(c_types, [ctype._restype_, *ctype._argtypes_], strict=True)
        return all(matches(headers, *pair) for pair in pairs)
    if c_type in POINTERS:
        return ctype in POINTERS[c_type]
    if c_type.endswith(" *"):
        return ctype is ct.POINTER(SCALARS[c_type[:-2]])
    return ctype is SCALARS[c_type]


def test_every_function_is_bound_with_its_signature(headers, functions):
    assert functions.keys() == _library.SIGNATURES.keys()
    for name, parameters in functions.items():
        for (c_type, _), ctype in zip(parameters, _library.SIGNATURES[name], strict=True):
            assert matches(headers, c_type, ctype), (name, c_type, ctype)


def counterpart(name):
    usual = "Controller." + name.removeprefix("get_")
    found = sofo
    for part in RENAMED.get(name, usual.replace("Controller.theory_", "theory.")).split("."):
        found = getattr(found, part)
    return found


def test_every_function_has_a_public_counterpart_with_its_parameter_names(functions):
    implied = {"controller", "user", "n_nodes", "n_pairs", "why", "factor", "mse"}
    for name, parameters in functions.items():
        found = counterpart(name)
        if name.startswith(("set_", "theory_")) and name not in {*RENAMED, "set_sensitivity"}:
            expected = [p for t, p in parameters[1:] if p not in implied and t != "double *"]
            assert [p for p in inspect.signature(found).parameters if p != "self"] == expected


def test_every_setter_is_a_keyword():
    setters = {name[4:]: f for name, f in inspect.getmembers(sofo.Controller) if name[:4] == "set_"}
    keywords = _controller.Settings.__annotations__
    assert setters.keys() == keywords.keys()
    for name, setter in setters.items():
        takes_several = len(inspect.signature(setter).parameters) > 2
        assert takes_several == (keywords[name] is _controller.Arguments), name


def test_constants(headers):
    defined = dict(re.findall(r"#define SOFO_(?!API)(\w+) +\(?([-\w]+?)U?\)?\n", headers))
    assert defined.pop("NO_PARENT") == "SIZE_MAX"
    assert ct.c_size_t(sofo.NO_PARENT).value == ct.c_size_t(-1).value
    groups = {"": sofo.Status, "METHOD_": sofo.Method, "LIMIT_": sofo.Limit}
    groups |= {"BACKEND_": sofo.Backend, "METER_": sofo.Meter, "AGENT_": sofo.Agent}
    ours = {prefix + item.name: str(item.value) for prefix, e in groups.items() for item in e}
    assert ours == defined


@pytest.mark.parametrize("status", sofo.Status)
def test_statuses_have_the_library_s_names_and_an_exception(status):
    assert _library.FUNCTIONS["status_name"](status).decode() == "SOFO_" + status.name
    if status < 0:
        assert _errors.error_for(status.value, "").status is status


def test_version(root):
    assert f"version: '{sofo.__version__}'" in (root / "meson.build").read_text()


def test_the_manual_names_everything_public(root):
    words = set(re.findall(r"\w+", (root / "doc" / "python.md").read_text()))
    methods = [name for name in dir(sofo.Controller) if not name.startswith("_")]
    assert {*sofo.__all__, *sofo.theory.__all__, *methods} - words == set()
