"""usage: python repack-wheels.py FOLDER

Packs each distribution that this Python has installed as a wheel, so that pip can install it with no index.
"""
import importlib.metadata
import pathlib
import re
import sys
import zipfile

folder = pathlib.Path(sys.argv[1])
folder.mkdir(parents=True)
for distribution in importlib.metadata.distributions():
    tags = re.findall(r"^Tag: (.*)$", distribution.read_text("WHEEL") or "", re.MULTILINE)
    if not tags:
        continue
    name = re.sub(r"[-.]", "_", distribution.name)
    with zipfile.ZipFile(folder / f"{name}-{distribution.version}-{tags[-1]}.whl", "w", strict_timestamps=False) as wheel:
        for file in distribution.files:
            # pip writes the scripts, the byte code and its own notes anew.
            is_generated = file.parts[0] == ".." or file.suffix == ".pyc" or file.name in ("direct_url.json", "INSTALLER")
            if not is_generated and file.locate().is_file():
                wheel.write(file.locate(), file)
