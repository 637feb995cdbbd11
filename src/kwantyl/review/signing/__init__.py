"""PAdES signatures: putting them in the boxes of the title page, and verifying them."""

# The names of the signature fields, and of the roles on the title page.
ROLES = {"author": "Author", "checker": "Checker", "approver": "Approver"}
