"""Published values beside what the examples give. The tests assert them, and docs/generate.py prints them."""

from published import agarwal_gupta, barron_ayala, berrah, ghafory_ashtiany_singh, muscolino_versaci, others

PAPERS = [
    module.PAPER for module in (muscolino_versaci, ghafory_ashtiany_singh, berrah, agarwal_gupta, barron_ayala, others)
]
