"""FLINT's types. Take them from here, because an import of FLINT that Ctrl-C cuts short leaves it broken."""

from polyshell.runtime.progress import library

library("flint")

from flint import (  # noqa: E402, TID251
    arb,
    ctx,
    fmpq,
    fmpq_mat,
    fmpq_mpoly_ctx,
    fmpq_poly,
    fmpz,
    fmpz_mat,
    fmpz_poly,
    nmod_mat,
    nmod_poly,
)

__all__ = [
    "arb",
    "ctx",
    "fmpq",
    "fmpq_mat",
    "fmpq_mpoly_ctx",
    "fmpq_poly",
    "fmpz",
    "fmpz_mat",
    "fmpz_poly",
    "nmod_mat",
    "nmod_poly",
]
