"""What GB/T 20256-2006 asks of a LaCoste & Romberg meter's adjustment."""

from __future__ import annotations

from fractions import Fraction

LEAST_OPTICAL_SENSITIVITY = 8  # small divisions of the eyepiece for each unit of the dial; F.3
LEVEL_RATIO = Fraction(2, 3)  # to be exceeded by the smaller change over the larger; G.3, Appendix H
ELECTRONIC_ZERO_MV = 0.1  # either side of 0; Appendix I b
LEAST_ELECTRONIC_SENSITIVITY_MV, GREATEST_ELECTRONIC_SENSITIVITY_MV = 10, 20  # for 100 µGal; Appendix J f
