"""One contract for each kind of device, and what each plays around its device."""
