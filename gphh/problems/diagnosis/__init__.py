"""Multiple fault diagnosis: the set of diseases that best explains a set of symptoms."""

from gphh.problems.diagnosis.model import DiagnosisModel
from gphh.problems.diagnosis.reading import read_diagnosis
from gphh.problems.diagnosis.solving import Diagnosis, diagnose

__all__ = ["Diagnosis", "DiagnosisModel", "diagnose", "read_diagnosis"]
