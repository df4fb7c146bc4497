"""Files of any size and name, as ConfigMaps: a compressed tar archive, cut into parts."""

import gzip
import tarfile
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO

from wayside_services.deploy.kubernetes.cluster import Cluster, Object

# A ConfigMap holds 1 MiB, but `kubectl apply` copies it, in base64, to an annotation of 256 KiB.
PART_BYTES = 180_000


@dataclass(frozen=True)
class Bundle:
    name: str
    archive: bytes

    @classmethod
    def of(cls, name: str, files: Mapping[str, bytes]) -> "Bundle":
        """It holds no date, so the same files give the same bytes, and no rollout."""
        plain = BytesIO()
        with tarfile.open(fileobj=plain, mode="w", format=tarfile.GNU_FORMAT) as archive:
            for path, content in sorted(files.items()):
                entry = tarfile.TarInfo(path)
                entry.size, entry.mtime = len(content), 1
                archive.addfile(entry, BytesIO(content))
        return cls(name, gzip.compress(plain.getvalue(), mtime=0))

    def config_maps(self, cluster: Cluster) -> list[Object]:
        """They are named by their content, so a pod that starts again finds what it had."""
        digest = sha256(self.archive).hexdigest()[:10]
        maps = []
        for number, start in enumerate(range(0, len(self.archive), PART_BYTES)):
            part = b64encode(self.archive[start : start + PART_BYTES]).decode()
            name, key = f"{self.name}-{digest}-{number}", f"{self.name}.{number:04}"
            maps.append(cluster.object("ConfigMap", name, immutable=True, binaryData={key: part}))
        return maps

    def unpack_command(self, parts: str, folder: str) -> str:
        """For a shell that finds the ConfigMaps' files in the folder `parts`."""
        return f"cat {parts}/{self.name}.* | tar -xzf - -C {folder}"
