from herdpulse.cli.output import print_list


def test_a_piped_list_keeps_text_from_running_as_a_formula(capsys):
    print_list(("name", "weight"), [("=1+1", -0.23), ("-2+3", None)])
    assert capsys.readouterr().out == "name,weight\n'=1+1,-0.23\n'-2+3,\n"
