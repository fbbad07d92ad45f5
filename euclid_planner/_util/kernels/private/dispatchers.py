"""How a kernel is compiled, which depends on who calls it.

On its own, numba gives every function a wrapper for Python, optimizes it and turns it into machine
code, and then does most of that again inside each caller. Here only a call from Python leads to
machine code. A kernel that another one calls is handed to it as LLVM's intermediate code.
"""

from collections.abc import Callable
from inspect import signature
from typing import Any

from numba import types
from numba.core import codegen, compiler, registry

from ...ctrl_c import raising_dropped_interrupts
from .cache import KernelCache
from .references import as_passed


class Kernel(registry.CPUDispatcher):
    """Compiles a function for calls from Python. Other kernels get its subroutine instead."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._subroutine = _Subroutine(function, {}, options, pipeline_class=_SubroutineCompiler)
        super().__init__(function, {}, options, pipeline_class=_KernelCompiler)
        self._cache = KernelCache(self)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._subroutine)


class _Subroutine(registry.CPUDispatcher):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """A constant argument gets no version of its own, and nor does a narrow integer."""
        plain = [types.int64 if one == types.int32 else types.unliteral(one) for one in arguments]
        return super().get_call_template(tuple(map(as_passed, plain)), keywords)

    def add_overload(self, result: Any) -> None:
        """numba knows a version by its entry point. This has none, so its description stands in."""
        self.overloads[result.signature.args] = result._replace(entry_point=result.fndesc)
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])


class _KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _MachineCode(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        # A large tuple is given its address once, and is not copied for each call that gets it.
        passed = zip(signature(function).parameters, map(as_passed, state.args), strict=True)
        state.locals = {name: kind for name, kind in passed if kind not in state.args}
        with raising_dropped_interrupts():
            return super().compile_extra(function)


class _SubroutineCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.library = _IntermediateCode(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        return super().compile_extra(function)


class _MachineCode(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Left to the passes over the whole module, which come next and include these."""

    def _optimize_final_module(self) -> None:
        """Subroutines become private, so that LLVM may drop the arguments that they do not read."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class _IntermediateCode(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the kernel that this ends up in."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
