"""Every kind of study, by the name that a study file gives as `kind`."""

from rsa_kernels.studies.base import Study
from rsa_kernels.studies.cov import Cov
from rsa_kernels.studies.ductility import Ductility
from rsa_kernels.studies.icqc import Icqc
from rsa_kernels.studies.modal_response import ModalResponse
from rsa_kernels.studies.multi_support import MultiSupportStudy
from rsa_kernels.studies.ordered_peaks import OrderedPeaksStudy
from rsa_kernels.studies.response_spectrum import ResponseSpectrum
from rsa_kernels.studies.spectrum_correction import SpectrumCorrection

KINDS: dict[str, type[Study]] = {
    "cov": Cov,
    "icqc": Icqc,
    "spectrum_correction": SpectrumCorrection,
    "multi_support": MultiSupportStudy,
    "ordered_peaks": OrderedPeaksStudy,
    "ductility": Ductility,
    "modal_response": ModalResponse,
    "response_spectrum": ResponseSpectrum,
}
