"""The script for polymake. It takes TASK RESULT KIND PLAIN LINEAR, writes RESULT and prints its time."""

SCRIPT = r"""
use application "fan";
use Time::HiRes "time";

my ($task, $result, $kind, @paths) = @ARGV;
my $warm_up = new polytope::Polytope(INEQUALITIES => [[0, 1, 0], [0, 0, 1], [-1, 1, 1]]);
$task eq "bounded" ? $warm_up->BOUNDED_COMPLEX->HASSE_DIAGRAM : $warm_up->VERTICES;

my $started = time;
my ($plain, $linear) = map { open my $file, "<", $_; local $/; scalar <$file> } @paths;
my @equations = $linear ? (EQUATIONS => new Matrix<Rational>($linear)) : ();
my $side = $kind eq "H" ? "INEQUALITIES" : "POINTS";
my $P = new polytope::Polytope($side => new Matrix<Rational>($plain), @equations);
open my $output, ">", $result;
if ($task eq "bounded") {
    # Its Hasse diagram has one more node, at the top.
    print $output $P->BOUNDED_COMPLEX->HASSE_DIAGRAM->N_NODES - 1;
} else {
    print $output dense($kind eq "H" ? $P->VERTICES : $P->FACETS);
}
close $output;
print time - $started, "\n";
"""
