"""Gives a new file the owner, group and permissions of the one that it replaces."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import ctypes

    # Its access list, its group and its owner: DACL_, GROUP_ and OWNER_SECURITY_INFORMATION.
    _PARTS = (4, 2, 1)
    _LONGEST_DESCRIPTOR = 1 << 17

    def copy_access(old: Path, new: Path) -> None:
        """Each part is set by itself, since only an administrator may give a file away."""
        descriptor, needed = ctypes.create_string_buffer(_LONGEST_DESCRIPTOR), ctypes.c_ulong()
        system = ctypes.windll.advapi32
        for part in _PARTS:
            if system.GetFileSecurityW(str(old), part, descriptor, len(descriptor), ctypes.byref(needed)):
                system.SetFileSecurityW(str(new), part, descriptor)

else:

    def copy_access(old: Path, new: Path) -> None:
        """As far as is allowed: only root may give a file away, and FAT has no permissions at all."""
        status = old.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
        if sys.platform == "linux":
            # The list that it inherits from its folder may admit more people than the old file did.
            with suppress(OSError):
                os.removexattr(new, "system.posix_acl_access")
        with suppress(OSError):
            # This copies access lists too. The first write sets the time anew.
            shutil.copystat(old, new)
