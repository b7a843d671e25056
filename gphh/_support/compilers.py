"""Optimise compiled code once, in the function that Python calls.

Numba optimises every function together with all that it calls, and turns that into machine code.
For a function that only compiled code calls, that work is thrown away at each level of calls.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage, create_pass_builder, create_pipeline_tuning_options
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnly(JITCodeLibrary):  # type: ignore[misc]
    """It stays LLVM's intermediate code, for the outermost caller to optimise."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """There is no machine code to be told of its Python environment."""
        return SimpleNamespace(set_env=lambda *_: None)


class InnerCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _LinkOnly(self.state.targetctx.codegen(), "inner")


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """It keeps its inner functions to itself, so LLVM may drop the arguments that they ignore."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                # Under its old name, the loader would give it to later callers of the original.
                function.linkage, function.name = Linkage.internal, f"{function.name}.own"
        # Our loops are short. Unrolled or vectorised, they would only gain branches.
        tuning = create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
        tuning.slp_vectorization = True
        builder = create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class OuterCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Whole(self.state.targetctx.codegen(), "outer")
        self.state.library.enable_object_caching()
