from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0004_callable_choices"),
    ]

    operations = [
        migrations.AddField(
            model_name="giveup",
            name="case",
            field=models.CharField(
                blank=True,
                choices=[
                    ("clients", "From a client to a client"),
                    ("to_own", "From the receiver's account as a client to its own"),
                    ("from_own", "From the giver's own account to its account as a client"),
                ],
                db_default="",
                default="",
                max_length=10,
                verbose_name="case",
            ),
        ),
        migrations.AlterField(
            model_name="fee",
            name="concept",
            field=models.CharField(
                choices=[
                    ("maintenance", "Monthly maintenance"),
                    ("cash", "Clearing of cash trades"),
                    ("residual", "Use of the residual account"),
                    ("repo", "Clearing of repos"),
                    ("ttv", "Clearing of loans"),
                    ("derivatives", "Clearing of derivatives"),
                    ("delivery", "Delivery of futures"),
                    ("transfer", "Transfer of an earlier day's contracts"),
                    ("releases", "Releases of collateral"),
                    ("investment", "Investment of cash collateral"),
                    ("extension", "Extended hours"),
                    ("delay", "Late cash"),
                    ("measure", "Preventive measure"),
                ],
                max_length=15,
                verbose_name="concept",
            ),
        ),
    ]
