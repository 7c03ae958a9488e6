"""The page /learn: the solvers at work on a population that is small enough to see."""

from synthdash.views.pages.learn.view import LearnView

__all__ = ["LearnView"]
