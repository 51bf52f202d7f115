"""Every kind of study, by the name that a study file gives as `kind`."""

from rsa_kernels.studies.base import Study
from rsa_kernels.studies.kinds.cov import Cov
from rsa_kernels.studies.kinds.custom import Custom
from rsa_kernels.studies.kinds.ductility import Ductility
from rsa_kernels.studies.kinds.icqc import Icqc
from rsa_kernels.studies.kinds.modal_response import ModalResponse
from rsa_kernels.studies.kinds.multi_support import MultiSupportStudy
from rsa_kernels.studies.kinds.ordered_peaks import OrderedPeaksStudy
from rsa_kernels.studies.kinds.response_spectrum import ResponseSpectrum
from rsa_kernels.studies.kinds.spectrum_correction import SpectrumCorrection

KINDS: dict[str, type[Study]] = {
    "cov": Cov,
    "icqc": Icqc,
    "spectrum_correction": SpectrumCorrection,
    "multi_support": MultiSupportStudy,
    "ordered_peaks": OrderedPeaksStudy,
    "ductility": Ductility,
    "modal_response": ModalResponse,
    "response_spectrum": ResponseSpectrum,
    "custom": Custom,
}
