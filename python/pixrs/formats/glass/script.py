"""Walking a GLASS script's syntax tree. Whatever is not listed here is refused with its line."""

import ast
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pixrs.formats.glass.values import (
    FUNCTIONS,
    Name,
    ScriptError,
    arithmetic,
    bounded,
    compared,
    described,
    is_number,
    sequence,
)
from pixrs.specification.problems import Problems
from pixrs.support.text import nearest, printable, shown

MAX_STEPS = 300_000
_ITEMS_IN_A_STEP = 10  # of a list or a text that is made, copied or searched
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//"}
_SIGNS |= {ast.Mod: "%", ast.Pow: "**"}
_TESTS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_TESTS |= {ast.Is: "is", ast.IsNot: "is not", ast.In: "in", ast.NotIn: "not in"}
_WORDS = {ast.While: "while", ast.FunctionDef: "def", ast.Lambda: "lambda", ast.ClassDef: "class"}
_EXITS = ("exit", "quit", "sys.exit")


class FinishedError(Exception):
    """Nothing that follows matters."""


class _NoModuleError(Exception):
    """An import inside `try`, where files look for extras that pixrs has no use for."""


class Script:
    """Follows the statements, and hands each call of a command to `commands`."""

    def __init__(self, name: str, problems: Problems) -> None:
        self.problems, self.line, self.steps, self.trying = problems, 0, 0, 0
        self.commands: Mapping[str, Callable[..., Any]] = {}
        self.names: dict[str, Any] = {"__file__": name, "__name__": "__main__"}
        self.names["np"] = Name("numpy")

    def run(self, tree: ast.Module, commands: Mapping[str, Callable[..., Any]]) -> None:
        self.commands = commands
        try:
            self.block(tree.body)
        except FinishedError:
            pass
        except RecursionError:
            self.problems.stop(f"line {self.line}", "this is nested too deeply to be read")
        except (ValueError, TypeError, LookupError, ArithmeticError) as error:
            self.problems.stop(f"line {self.line}", printable(str(error), 400))

    def spend(self, steps: float) -> None:
        self.steps += int(steps)
        if self.steps > MAX_STEPS:
            raise ScriptError(f"the script takes over {MAX_STEPS:,} steps; write its values out")

    def sized(self, value: Any) -> Any:
        if isinstance(bounded(value), list | tuple | str):
            self.spend(len(value) / _ITEMS_IN_A_STEP)
        return value

    def refusal(self, node: ast.AST) -> ScriptError:
        what = _WORDS.get(type(node)) or ast.unparse(node).partition("\n")[0]
        return ScriptError(
            f"{shown(what)} is not allowed: pixrs reads GLASS input without running it. Write "
            "the values out"
        )

    def block(self, statements: list[ast.stmt]) -> None:
        for node in statements:
            self.line = node.lineno
            self.spend(1)
            self.statement(node)

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(value):
                self.value(value)
            case ast.Assign(targets, value):
                result = self.value(value)
                for target in targets:
                    self.assign(target, result)
            case ast.AugAssign(ast.Name() | ast.Subscript() as target, op, value):
                old = self.value(target)
                new = self.value(ast.copy_location(ast.BinOp(target, op, value), node))
                if isinstance(old, list):  # It changes in place, under all its names.
                    old[:], new = new, old
                self.assign(target, new)
            case ast.If(test, body, orelse):
                self.block(body if self.truth(test) else orelse)
            case ast.For(target, items, body, []):
                for _ in self.each(target, items):
                    self.block(body)
            case ast.Import() | ast.ImportFrom():
                self.note_import(node)
            case ast.Try(body, [handler], orelse, []) if _catches_imports(handler):
                self.attempt(body, handler.body, orelse)
            case ast.Assert(test):
                if not self.truth(test):
                    raise ScriptError("this assertion fails")
            case ast.Pass():
                pass
            case _:
                raise self.refusal(node)

    def attempt(self, body: list[ast.stmt], failed: list[ast.stmt], passed: list[ast.stmt]) -> None:
        self.trying += 1
        try:
            self.block(body)
        except _NoModuleError:
            passed = failed
        self.trying -= 1
        self.block(passed)

    def note_import(self, node: ast.Import | ast.ImportFrom) -> None:
        if self.trying:
            raise _NoModuleError
        module = node.module if isinstance(node, ast.ImportFrom) else None
        for alias in node.names:
            # GLASS's own names mean the same wherever they are imported from.
            is_own = module is None or module.split(".")[0] in ("glass", "basis")
            if alias.asname or module:
                path = alias.name if is_own else f"{module}.{alias.name}"
                self.names[alias.asname or alias.name] = Name(path)

    def each(self, target: ast.expr, items: ast.expr) -> Iterator[None]:
        for item in sequence(self.value(items)):
            self.spend(1)
            self.assign(target, item)
            yield

    def assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self.names[name] = value
            case ast.Tuple(parts) | ast.List(parts):
                if len(sequence(value)) != len(parts):
                    raise ScriptError(f"{len(value)} values cannot fill {len(parts)} names")
                self.spend(len(parts))
                for part, item in zip(parts, list(value), strict=True):
                    self.assign(part, item)
            case ast.Subscript(owner, index) if not isinstance(index, ast.Slice):
                sequence(self.value(owner))[self.value(index)] = value
            case _:
                raise self.refusal(target)

    def truth(self, node: ast.expr) -> bool:
        value = self.value(node)
        if isinstance(value, Name):
            raise ScriptError(f"this tests {described(value)}")
        return bool(value)

    def value(self, node: ast.expr) -> Any:
        self.spend(1)
        match node:
            case ast.Constant(value):
                return bounded(value)
            case ast.Name(name):
                return self.names.get(name, Name(name))
            case ast.Attribute(owner, name) if not name.startswith("_"):
                if isinstance(found := self.value(owner), Name):
                    return Name(self.sized(f"{found.path}.{name}"))
            case ast.List(items):
                return self.items(items)
            case ast.Tuple(items):
                return tuple(self.items(items))
            case ast.UnaryOp(ast.Not(), operand):
                return not self.truth(operand)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                if not is_number(number := self.value(operand)):
                    raise ScriptError(f"a sign needs a number, not {described(number)}")
                return -number if isinstance(op, ast.USub) else number
            case ast.BinOp(left, op, right) if type(op) in _SIGNS:
                return self.sized(arithmetic(_SIGNS[type(op)], self.value(left), self.value(right)))
            case ast.BoolOp(op, options):
                for option in options:
                    if bool(result := self.value(option)) == isinstance(op, ast.Or):
                        break
                return result
            case ast.Compare(first, tests, others):
                sides = [self.sized(self.value(side)) for side in (first, *others)]
                pairs = zip(tests, sides, sides[1:], strict=False)
                return all(compared(_TESTS[type(test)], a, b) for test, a, b in pairs)
            case ast.IfExp(test, body, orelse):
                return self.value(body if self.truth(test) else orelse)
            case ast.Subscript(owner, ast.Slice(start, stop, step)):
                ends = (end and self.value(end) for end in (start, stop, step))
                return self.sized(sequence(self.value(owner))[slice(*ends)])
            case ast.Subscript(owner, index):
                return sequence(self.value(owner))[self.value(index)]
            case ast.ListComp(item, [ast.comprehension(target, items, conditions)]):
                kept = (None for _ in self.each(target, items) if all(map(self.truth, conditions)))
                return self.sized([self.value(item) for _ in kept])
            case ast.Call():
                return self.call(node)
        raise self.refusal(node)

    def items(self, nodes: list[ast.expr]) -> list[Any]:
        found: list[Any] = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                found += self.sized(sequence(self.value(node.value)))
            else:
                found.append(self.value(node))
        return bounded(found)  # type: ignore[no-any-return]

    def call(self, node: ast.Call) -> Any:
        function, name = self.function(node.func)
        values = self.items(node.args)
        if any(keyword.arg is None for keyword in node.keywords):
            raise self.refusal(node)
        keywords = {keyword.arg or "": self.value(keyword.value) for keyword in node.keywords}
        self.line = node.lineno
        for value in values:
            self.sized(value)
        try:
            return self.sized(function(*values, **keywords))
        except TypeError:
            raise ScriptError(f"{name}() does not take these arguments") from None

    def function(self, node: ast.expr) -> tuple[Callable[..., Any], str]:
        if isinstance(node, ast.Attribute) and node.attr in ("append", "extend"):
            owner = self.value(node.value)
            if isinstance(owner, list):
                return getattr(self.sized(owner), node.attr), node.attr
            raise self.refusal(node)
        found = self.value(node)
        if not isinstance(found, Name):
            raise self.refusal(node)
        if found.path in _EXITS:
            raise FinishedError
        if function := self.commands.get(found.path) or FUNCTIONS.get(found.path):
            return function, found.path
        if "." not in found.path and (guess := nearest(found.path, self.commands)):
            raise ScriptError(f'{shown(found.path)} is not allowed; did you mean "{guess}"?')
        raise self.refusal(node)


def _catches_imports(handler: ast.ExceptHandler) -> bool:
    return handler.type is None or ast.unparse(handler.type) == "ImportError"
