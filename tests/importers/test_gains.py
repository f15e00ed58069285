import numpy as np
import pytest

from tests.importers.fuzzing import saved

GAINS = [[0, 1e-6, 0], [1e-5, 0, 1e-7], [1e-8, 0, 0]]
MATRIX = "tx\\rx,a,b,c\na,,-60,\nb,-50,,-70\nc,-80,,\n"
NAN = np.nan


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (MATRIX, "dbm"),
        (MATRIX, "db"),
        (",C,B,A\na,,-60,0\nb,-70,0,-50\nc,0,,-80\n", "dbm"),
        ("rx\\tx,a,b,c\na,,-50,-80\nb,-60,,\nc,,-70,\n", "dbm"),
        (",1,2,3\n1,,-60,\n2,-50,,-70\n3,-80,,\n", "dbm"),
        (",-60,\n-50,,-70\n-80,,\n", "dbm"),
        ("a b c\na - -60 NA\nb -50 - -70\nc -80 NA -\n", "dbm --unheard NA"),
        ("a,b,c\n,-60,\n-50,,-70\n-80,,\n", "dbm"),
        ("a,b,-60\nb,a,-50\nb,c,-70\nc,a,-80\n", "dbm"),
        (
            "time,src,dst,RSSI\n0,a,b,-49\n1,a,b,-51\n2,b,a,-40\n3,b,c,-60\n4,c,a,-70\n",
            "dbm --power-dbm 10",
        ),
        ("from,to,path loss (dB)\na,b,60\nb,a,50\nb,c,70\nc,a,80\n", "db"),
        ("1 2 1e-6\n2 1 1e-5\n2 3 1e-7\n3 1 1e-8\n", "linear"),
        (saved(np.save, [[0, -60, NAN], [-50, 0, -70], [-80, NAN, 0]]), "dbm"),
    ],
    ids=range(13),
)
def test_every_layout_gives_the_same_gains(run_import, content, options):
    assert run_import(f"gains --unit {options}", content).instance.gains.tolist() == GAINS


def test_defaults_and_pairing_by_strength(run_import):
    links, said = run_import("gains --unit dbm", MATRIX)
    assert (links.links.tolist(), links.powers.tolist(), links.threshold) == ([[1, 0]], [1], 10)
    assert links.noise == pytest.approx(10**-9.5)
    assert "no free node: c" in said


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a,b\nb,c\n", [1, 1]),
        ("a b 2\nb c 3\n", [2, 3]),
        ("weight;rx;tx\n2,5;b;a\n3;c;b\n", [2.5, 3]),
    ],
)
def test_named_links(run_import, tmp_path, text, weights):
    (tmp_path / "links.csv").write_text(text)
    links, _ = run_import(f"gains --unit dbm --links {tmp_path / 'links.csv'}", MATRIX)
    assert (links.links.tolist(), links.weights.tolist()) == ([[0, 1], [1, 2]], weights)


def test_a_link_to_an_unknown_node_is_refused(refusal, tmp_path):
    (tmp_path / "links.csv").write_text("a,b\nb,z\n")
    message = refusal(f"gains --unit dbm --links {tmp_path / 'links.csv'}", MATRIX)
    assert "links.csv: row 2, column 2: 'z'" in message


@pytest.mark.parametrize(
    ("content", "unit", "words"),
    [
        (MATRIX, "linear", "--unit db"),
        (MATRIX.replace("-", ""), "db", "--values loss"),
        (MATRIX.replace("-60", "0"), "dbm", "--unheard 0"),
        (MATRIX.replace("-60", "weak"), "dbm", "row 2, column 3 ('b')"),
        (",-50,\n,,-60\n,,\n", "dbm", "label the rows"),
        ("tx,rx,gain (dB)\na,b,1\n", "linear", "contradicts"),
        ("1,2,3\n2,3,1\n3,1,2\n", "linear", "--layout"),
    ],
)
def test_refusals_name_the_cause(refusal, content, unit, words):
    assert words in refusal(f"gains --unit {unit}", content)


def test_a_triangular_matrix_is_noticed_and_can_be_mirrored(run_import):
    upper = ",a,b,c\na,,-50,-90\nb,,,-60\nc,,,\n"
    whole = run_import("gains --unit dbm", ",a,b,c\na,,-50,-90\nb,-50,,-60\nc,-90,-60,\n")
    assert "--symmetric" in run_import("gains --unit dbm", upper).said
    assert "--symmetric" not in whole.said
    mirrored = run_import("gains --unit dbm --symmetric", upper).instance
    assert mirrored.gains.tolist() == whole.instance.gains.tolist()


def test_received_powers_are_not_taken_for_gains(refusal):
    content = "tx,rx,RSSI (dBm)\na,b,-50\nb,a,-60\n"
    assert "contradicts --unit db" in refusal("gains --unit db --power-dbm 20", content)
