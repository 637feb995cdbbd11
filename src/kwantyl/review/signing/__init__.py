"""PAdES signatures: putting them in the boxes of the title page, and verifying them."""

import warnings

# pyHanko imports it, but nothing here uses it.
warnings.filterwarnings("ignore", "DSA is deprecated", module="pyhanko")

# The names of the signature fields, and of the roles on the title page.
ROLES = {"author": "Author", "checker": "Checker", "approver": "Approver"}
