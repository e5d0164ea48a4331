"""The package keeps in step with proto/ and the project."""

import importlib

import cotail
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet

from tests.harness.programs import COTAIL, COTAIL_SERVER, ROOT, run


def test_message_classes_are_those_of_the_proto(tmp_path):
    protos = sorted((ROOT / "proto").glob("cotail/v1/*.proto"))
    run("protoc", "-I", ROOT / "proto", f"--descriptor_set_out={tmp_path}/set", *protos)
    files = FileDescriptorSet.FromString((tmp_path / "set").read_bytes()).file
    assert len(files) == len(protos) > 0
    for file in files:
        messages = [each for top in file.message_type for each in (top, *top.nested_type)]
        for field in [*file.extension, *(field for each in messages for field in each.field)]:
            field.ClearField("json_name")
        module = importlib.import_module(file.name.replace("/", ".").replace(".proto", "_pb2"))
        shipped = FileDescriptorProto.FromString(module.DESCRIPTOR.serialized_pb)
        assert shipped == file, "run scripts/generate-python-stubs"


def test_the_programs_have_the_packages_version():
    for program in COTAIL, COTAIL_SERVER:
        assert run(program, "--version").stdout == f"{program.name} {cotail.__version__}\n"
